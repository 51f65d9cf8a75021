#pragma once

#include <map>
#include <optional>

#include "core/simulation/queries/query_generator.hpp"
#include "core/simulation/report/progress.hpp"
#include "core/simulation/report/report.hpp"
#include "core/simulation/studies/parameters.hpp"

namespace structcache::core::simulation {

// The XML policies, compared on the same queries at several cache sizes.
struct QueryStudy {
  // Of `total` requests, how many only warm the cache.
  std::size_t uncounted(std::size_t total) const {
    return warm_up.value_or(queries.empty() ? total / 2 : 0);
  }

  std::vector<std::string> policies;
  std::vector<Point> sizes;      // each with a "size"
  std::string queries;           // a file; without one, they are generated
  std::string workload = "mix";  // one of `query_kinds`, in place of the kind in `mix`
  QueryMix mix{.requests = 20'000, .document_skew = 0.8, .query_skew = 0.8, .seed = 1};
  std::optional<std::size_t> warm_up;
  std::string cost_model = "requests";
};

const std::map<std::string, QueryKind>& query_kinds();

// The first is charted by default.
const std::vector<Column>& query_metrics();

std::vector<QueryRequest> requests_of(const QueryStudy& study, const Corpus& corpus);

// Takes a step of `progress` for each size and policy.
Report measure(const QueryStudy& study, const Corpus& corpus, std::vector<QueryRequest> requests,
               Progress& progress);

}  // namespace structcache::core::simulation
