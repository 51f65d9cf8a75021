#pragma once

#include <map>
#include <optional>

#include "core/placement/en_route/topology.hpp"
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

  // What is compared.
  const std::vector<std::string>& series() const { return cluster ? placements : policies; }

  std::vector<std::string> policies;  // on a cluster, just one
  std::optional<placement::Topology> cluster;
  std::vector<std::string> placements;
  std::vector<Point> sizes;      // each with a "size"
  std::string queries;           // a file; without one, they are generated
  std::string workload = "mix";  // one of `query_kinds`, in place of the kind in `mix`
  QueryMix mix{.requests = 20'000, .document_skew = 0.8, .query_skew = 0.8, .seed = 1};
  std::optional<std::size_t> warm_up;
  std::string cost_model = "requests";
};

const std::map<std::string, QueryKind>& query_kinds();

// The first is charted by default.
std::vector<Column> query_metrics(bool has_cluster);

std::vector<QueryRequest> requests_of(const QueryStudy& study, const Corpus& corpus);

// Takes a step of `progress` for each size and series.
Report measure(const QueryStudy& study, const Corpus& corpus, std::vector<QueryRequest> requests,
               Progress& progress);

}  // namespace structcache::core::simulation
