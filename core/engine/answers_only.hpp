#pragma once

#include <string>
#include <string_view>

#include "core/engine/engine.hpp"

namespace structcache::core {

// The baseline: each answer is an object under an ordinary policy. A document's tree stays only
// while there is room to spare.
class AnswersOnly final : public Engine {
 public:
  AnswersOnly(Store& store, std::string_view answer_policy)
      : Engine(store, make_policy(answer_policy)) {}

  ComponentNames components_for(const xml::Query& /*query*/) const override {
    return {std::string(tree_name)};
  }

  AnswerHandle derive(const Subject& subject, const Content& content,
                      const Question& question) override {
    const auto tree = content.as<xml::Document>();
    auto answer = answer_stored(subject, tree, question);
    if (tree->memory_bytes() != content.size()) offer_spare_tree(subject, tree);
    return answer;
  }

  AnswerHandle answer_parsed(const Subject& subject, const TreeHandle& whole,
                             const Question& question) override {
    offer_spare_tree(subject, whole);
    return derive(subject, content_of(whole), question);
  }

  AnswerHandle answer_stored(const Subject& subject, const TreeHandle& document,
                             const Question& question) override {
    xml::ReadSet unused;
    auto answer = try_to_answer(*document, question, unused);
    if (answer)
      offer(subject, question.answer_name(), {content_of(answer), subject.cost, Segment::xml});
    return answer;
  }
};

}  // namespace structcache::core
