#pragma once

#include "core/engine/engine.hpp"

namespace structcache::core {

// The baseline: each answer is an object under an ordinary policy. A document's tree stays only
// while there is room to spare.
class AnswersOnly final : public Engine {
 public:
  AnswersOnly(std::size_t capacity, std::string_view object_policy, std::string_view answer_policy)
      : Engine(capacity, object_policy, make_policy(answer_policy)) {}

  PieceNames pieces_for(const xml::Query& /*query*/) const override {
    return {std::string(tree_name)};
  }

  AnswerHandle derive(const Subject& subject, const Content& content,
                      const Question& question) override {
    auto answer = make_answer(*std::get<TreeHandle>(content), question);
    offer(subject, question.answer_name(), {answer, subject.cost, Lane::xml});
    return answer;
  }

  AnswerHandle answer_parsed(const Subject& subject, const TreeHandle& whole,
                             const Question& question) override {
    offer(subject, tree_name, filler(whole, subject.cost));
    return derive(subject, whole, question);
  }
};

}  // namespace structcache::core
