#include "core/placement/en_route/outline.hpp"

#include <algorithm>

namespace structcache::core::placement {

Outline::Outline(const Topology& topology, const Problem& problem) {
  const auto& routes = topology.to_first_server();
  std::vector<std::size_t> row_of(topology.size());
  rows.reserve(topology.size());
  for (const auto node : routes.order) {
    const auto& stake = problem.stakes[node];
    row_of[node] = rows.size();
    rows.push_back({.node = node,
                    .end = rows.size() + 1,
                    .reach = routes.distance[node],
                    .rate = stake.rate,
                    .second_rate = stake.second_rate,
                    .price = stake.loss + stake.min_gain});
  }

  for (auto row = rows.size(); row-- > 0;) {
    const auto parent = routes.next[rows[row].node];
    if (parent == the_server) continue;
    rows[row_of[parent]].end = std::max(rows[row_of[parent]].end, rows[row].end);
  }
  for (const auto node : topology.spine()) {
    if (!spine.empty()) rows[spine.back()].end = row_of[node];
    spine.push_back(row_of[node]);
    second_server_reach = routes.distance[node] + topology.to_second_server().link_cost[node];
  }

  for (auto& row : rows) {
    const auto parent = routes.next[row.node];
    const auto family_end = parent == the_server ? off_spine().end : rows[row_of[parent]].end;
    row.siblings_end = std::max(row.end, family_end);
  }
}

}  // namespace structcache::core::placement
