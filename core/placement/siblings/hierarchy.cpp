#include "core/placement/siblings/hierarchy.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace structcache::core::placement {
namespace {

void check_diameter(double diameter, double most) {
  if (diameter >= 0 && diameter <= most && std::isfinite(most)) return;
  throw Error(fmt::format(
      "a group's diameter must be from 0 to the finite cost of leaving it, {}, but is {}", most,
      diameter));
}

// By node: the longest way between two nodes at or below it. Last comes that of the whole forest.
std::vector<double> subtree_diameters(const Topology& topology) {
  const auto& routes = topology.to_first_server();
  const auto forest = topology.size();
  std::vector<double> diameters(forest + 1);
  std::vector<double> heights(forest + 1, 0);
  heights[forest] = -std::numeric_limits<double>::infinity();
  for (auto position = routes.order.size(); position-- > 0;) {
    const auto node = routes.order[position];
    const bool is_root = routes.next[node] == the_server;
    const auto parent = is_root ? forest : routes.next[node];
    const auto link =
        is_root && topology.root_distance ? *topology.root_distance / 2 : routes.link_cost[node];
    const auto height = heights[node] + link;
    diameters[parent] = std::max({diameters[parent], diameters[node], heights[parent] + height});
    heights[parent] = std::max(heights[parent], height);
  }
  return diameters;
}

}  // namespace

Hierarchy::Hierarchy(double diameter, double miss_penalty) : miss_penalty_(miss_penalty) {
  check_diameter(diameter, miss_penalty);
  groups_.push_back({.diameter = diameter});
}

GroupId Hierarchy::add_group(GroupId parent, double diameter) {
  check_diameter(diameter, groups_.at(parent).diameter);
  groups_[parent].children.push_back(groups_.size());
  groups_.push_back({.parent = parent, .depth = groups_[parent].depth + 1, .diameter = diameter});
  return groups_.size() - 1;
}

CacheId Hierarchy::add_cache(GroupId parent, double diameter) {
  const auto cache = cache_count();
  cache_groups_.push_back(add_group(parent, diameter));
  for (auto id = cache_groups_.back(); id != no_group; id = groups_[id].parent)
    groups_[id].caches.push_back(cache);
  return cache;
}

Hierarchy Hierarchy::of(const Topology& topology) {
  const auto& routes = topology.to_first_server();
  const auto diameters = subtree_diameters(topology);
  // No copy is fetched from further away than the server.
  const auto miss_penalty = routes.distance.empty() ? 0 : std::ranges::max(routes.distance);
  Hierarchy hierarchy(std::min(diameters.back(), miss_penalty), miss_penalty);

  std::vector<bool> is_leaf(topology.size());
  for (const auto leaf : topology.leaves()) is_leaf[leaf] = true;
  std::vector<GroupId> homes(topology.size());
  for (const auto node : routes.order) {
    const auto above = routes.next[node] == the_server ? top : homes[routes.next[node]];
    homes[node] =
        is_leaf[node] ? above : hierarchy.add_group(above, std::min(diameters[node], miss_penalty));
  }
  for (const auto home : homes) hierarchy.add_cache(home, 0);
  return hierarchy;
}

double Hierarchy::miss_cost(GroupId id) const {
  return id == top ? miss_penalty_ : groups_[groups_[id].parent].diameter;
}

GroupId Hierarchy::smallest_common_group(CacheId a, CacheId b) const {
  auto first = group_of(a);
  auto second = group_of(b);
  while (first != second) {
    auto& later = first > second ? first : second;
    later = groups_[later].parent;
  }
  return first;
}

}  // namespace structcache::core::placement
