#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "core/engine/demand.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/page_keeper.hpp"
#include "core/engine/shipping.hpp"

namespace structcache::core {

// The default policy. An origin knows no XPath, so a miss brings the whole document. This keeps the
// pages of it that queries on documents of its kind are likely to want, as far as they save more
// per byte than what they would displace. Answers and trees compete by the same measure.
class StructCache final : public Engine {
 public:
  StructCache(Store& store, Ingredients ingredients);

  ComponentNames components_for(const xml::Query& query) const override;
  AnswerHandle derive(const Subject& subject, const Content& content,
                      const Question& question) override;
  AnswerHandle answer_parsed(const Subject& given, const TreeHandle& whole,
                             const Question& question) override;
  AnswerHandle answer_stored(const Subject& subject, const TreeHandle& document,
                             const Question& question) override;
  bool keeps_pages() const override { return true; }
  Holding holding(const Subject& subject) const override { return holding_in(store(), subject); }
  Shipment ship(const Subject& subject) const override { return ship_from(store(), subject); }
  void adopt(const Subject& given, const Delivery& delivery) override;
  PathScores path_scores(std::string_view url, const xml::Document& document) const override;
  void each_excerpt(const Listed& stored,
                    const std::function<void(const Excerpt&)>& visit) const override;

 private:
  struct Evaluation {
    AnswerHandle answer;
    xml::ReadSet read;
    Demand::Counts recent;
  };

  std::optional<Evaluation> evaluate(const Subject& subject, const xml::Document& document,
                                     const Question& question);
  void offer_answer(const Subject& subject, const Question& question, const Evaluation& evaluation,
                    bool can_be_derived);
  // Without any pages of its own, as those are offered by themselves.
  void offer_decoded(const Subject& subject, TreeHandle tree, const Evaluation& evaluation);
  // Returns whether the pages that were kept hold all that this query needs.
  bool offer_pages(const Subject& subject, const xml::Document& whole,
                   const Evaluation& evaluation);
  std::vector<Demand::Score> expected_uses(std::string_view url, const xml::Document& whole) const;

  const Ingredients ingredients_;
  const std::size_t demand_bytes_;
  PageKeeper pages_;
  std::once_flag first_query_;
  std::optional<Demand> demand_;  // a proxy that sees no queries has its whole budget for objects
  std::atomic<bool> has_demand_ = false;
};

}  // namespace structcache::core
