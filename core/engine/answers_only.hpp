#pragma once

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
    auto answer = make_answer(*content.as<xml::Document>(), question);
    offer(subject, question.answer_name(), {content_of(answer), subject.cost, Segment::xml});
    return answer;
  }

  AnswerHandle answer_parsed(const Subject& subject, const TreeHandle& whole,
                             const Question& question) override {
    offer(subject, tree_name, opportunistic(content_of(whole), subject.cost));
    return derive(subject, content_of(whole), question);
  }
};

}  // namespace structcache::core
