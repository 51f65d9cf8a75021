#pragma once

#include "core/engine/engine.hpp"
#include "core/engine/scores.hpp"

namespace structcache::core {

// StructCache as Shiu and Ng published it: the cache holds (query, answer) pairs, and scores on the
// DTD decide which go. The answer to a path of child steps is kept as a fragment, which also serves
// narrower queries. A document's tree stays only while there is room to spare.
class Classic final : public Engine {
 public:
  Classic(Store& store, Ingredients ingredients,
          std::shared_ptr<Scores> scores = std::make_shared<Scores>());

  ComponentNames components_for(const xml::Query& query) const override;
  void note_hit(const Component& answer) override;
  AnswerHandle derive(const Subject& subject, const Content& content,
                      const Question& question) override;
  AnswerHandle answer_parsed(const Subject& subject, const TreeHandle& whole,
                             const Question& question) override;
  AnswerHandle answer_stored(const Subject& subject, const TreeHandle& document,
                             const Question& question) override;
  PathScores path_scores(std::string_view url, const xml::Document& document) const override;
  void each_excerpt(const Listed& stored,
                    const std::function<void(const Excerpt&)>& visit) const override;

 private:
  AnswerHandle answer_and_keep(const Subject& subject, const xml::Document& whole,
                               const Question& question);
  std::vector<Scores::NodeId> selected_nodes(const xml::Document& document,
                                             const xml::Query& query) const;
  void reward(std::span<const Scores::NodeId> selected);

  const Ingredients ingredients_;
  const std::shared_ptr<Scores> scores_;
};

}  // namespace structcache::core
