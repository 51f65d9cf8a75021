#pragma once

#include <map>
#include <span>

#include "core/eviction/cost_model.hpp"
#include "core/simulation/queries/query_caches.hpp"

namespace structcache::core::simulation {

struct QueryTotals {
  double requests = 0;
  double hits = 0;
  double answer_bytes = 0;
  double hit_bytes = 0;
  double origin_bytes = 0;
  double gzipped_origin_bytes = 0;
  CpuTime time{};

  // In a cluster:
  double distance = 0;
  double moved_bytes = 0;
  std::map<std::size_t, double> evaluations;  // by node
};

// The same requests, for one cache after another.
class QueryReplay {
 public:
  // The first `warm_up` requests are not counted.
  QueryReplay(const Corpus& corpus, std::vector<QueryRequest> requests, std::size_t warm_up,
              CostModel cost_model);

  QueryTotals run(QueryCache& cache) const;

 private:
  const Corpus& corpus_;
  std::vector<QueryRequest> requests_;
  std::vector<AnswerCost> answers_;  // by request
  std::size_t warm_up_;
  CostModel cost_model_;
};

}  // namespace structcache::core::simulation
