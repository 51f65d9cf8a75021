#pragma once

#include "core/simulation/queries/corpus.hpp"

namespace structcache::core::simulation {

// What one query costs on a document that is in hand.
struct AnswerCost {
  std::size_t bytes = 0;
  CpuTime time{};
};

// A cache under one XML policy.
class QueryCache {
 public:
  struct Result {
    bool is_hit = false;
    CpuTime charged{};  // for work that the simulation spares itself

    // In a cluster:
    double distance = 0;
    std::optional<std::size_t> evaluator;
    std::size_t moved_bytes = 0;  // of pages
  };

  virtual ~QueryCache() = default;

  // `miss_cost` is under the cost model.
  virtual Result ask(const CorpusDocument& document, const xml::Query& query,
                     const AnswerCost& answer, double miss_cost) = 0;
};

// `policy` is one of the daemon's, with `:no-factors`, `:no-scores`, `:no-packing` or
// `:no-narrower` to switch an ingredient off. Or it is `documents` or `packed-documents`, which are
// kept whole under GDFS. Throws std::invalid_argument.
std::unique_ptr<QueryCache> make_query_cache(std::string_view policy, std::size_t capacity);

// Simulated queries are given all the time that they need.
inline const xml::QueryLimits simulation_limits{.max_time = std::chrono::minutes(1),
                                                .max_answer_bytes = 1 << 30};

}  // namespace structcache::core::simulation
