#pragma once

#include "core/eviction/cost_model.hpp"
#include "core/placement/en_route/topology.hpp"
#include "core/placement/policies/mode.hpp"
#include "core/simulation/queries/query_caches.hpp"

namespace structcache::core::simulation {

struct QueryClusterSetup {
  const placement::Topology& topology;  // which must outlive the cluster
  placement::Mode mode = placement::Mode::path;
  std::string policy = "structcache";
  std::size_t capacity = 0;  // of each node
  CostModel cost_model = CostModel::requests;
};

// Nodes that run the daemon's engine and placement. Queries are dealt to the leaves in turn. Pages
// and digests take no time to travel.
std::unique_ptr<QueryCache> make_query_cluster(const QueryClusterSetup& setup);

}  // namespace structcache::core::simulation
