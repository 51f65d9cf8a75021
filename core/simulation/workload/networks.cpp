#include "core/simulation/workload/networks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>

#include <fmt/format.h>

#include "core/simulation/workload/random.hpp"

namespace structcache::core::simulation {
namespace {

using placement::NodeSpec;

constexpr double usual_client_rate = 5;

void check_node_count(std::size_t count) {
  constexpr std::size_t most_nodes = 20'000;
  if (count <= most_nodes) return;
  throw std::invalid_argument(fmt::format(
      "the network has over {} nodes; use fewer levels or a smaller fanout", most_nodes));
}

template <typename CountChildren>
TreeNetwork grow_tree(std::size_t levels, const CountChildren& count_children) {
  std::vector<NodeSpec> nodes = {{"0"}};
  std::size_t parent = 0;
  for (std::size_t level = 1; level < levels; ++level) {
    for (const auto level_end = nodes.size(); parent < level_end; ++parent) {
      for (auto children = count_children(); children > 0; --children) {
        nodes.push_back({std::to_string(nodes.size()), std::to_string(parent)});
        check_node_count(nodes.size());
      }
    }
  }
  return TreeNetwork::of(placement::Topology(std::move(nodes)));
}

// Prim's algorithm, from a first point that hangs below `uplink`.
void add_spanning_tree(std::vector<NodeSpec>& nodes, std::size_t count,
                       std::optional<std::string> uplink, double link_cost, Random& random) {
  struct Point {
    double x;
    double y;
    double gap;
    std::optional<std::string> nearest;
  };
  std::vector<Point> outside(count,
                             {0, 0, std::numeric_limits<double>::infinity(), std::move(uplink)});
  for (auto& point : outside) {
    point.x = random.uniform();
    point.y = random.uniform();
  }
  while (!outside.empty()) {
    const auto next = std::ranges::min_element(outside, {}, &Point::gap);
    const auto joined = std::move(*next);
    outside.erase(next);
    nodes.push_back({std::to_string(nodes.size()), joined.nearest, link_cost});
    for (auto& point : outside) {
      const auto gap = std::hypot(point.x - joined.x, point.y - joined.y);
      if (gap < point.gap) point = {point.x, point.y, gap, nodes.back().name};
    }
  }
}

}  // namespace

TreeNetwork TreeNetwork::of(placement::Topology topology) {
  auto leaves = topology.leaves();
  std::vector<double> rates(leaves.size(), usual_client_rate);
  return {std::move(topology), std::move(leaves), std::move(rates)};
}

TreeNetwork full_tree(std::size_t levels, std::size_t fanout) {
  return grow_tree(levels, [&] { return fanout; });
}

TreeNetwork random_tree(std::size_t levels, std::size_t most_children, std::uint64_t seed) {
  Random random(seed);
  return grow_tree(levels, [&] { return 1 + random.below(most_children); });
}

TreeNetwork wide_area_tree(std::uint64_t seed) {
  constexpr std::size_t wide_area_nodes = 150;
  constexpr std::size_t cities = 15;
  constexpr std::size_t nodes_per_city = 10;
  Random random(seed);
  std::vector<NodeSpec> nodes;
  add_spanning_tree(nodes, wide_area_nodes, std::nullopt, 0.45, random);
  for (std::size_t city = 0; city < cities; ++city) {
    add_spanning_tree(nodes, nodes_per_city, std::to_string(random.below(wide_area_nodes)), 0.06,
                      random);
  }

  TreeNetwork network = {placement::Topology(std::move(nodes))};
  for (auto node = wide_area_nodes; node < network.topology.size(); ++node) {
    network.entrances.push_back(node);
    network.client_rates.push_back(1 + 8 * random.uniform());
  }
  return network;
}

SiblingNetwork SiblingNetwork::of(const placement::Topology& topology) {
  const auto leaves = topology.leaves();
  return {placement::Hierarchy::of(topology), leaves, std::vector(leaves.size(), usual_client_rate),
          std::vector(topology.size(), 1.0)};
}

SiblingNetwork full_hierarchy(std::size_t levels, std::size_t fanout, double growth, double idle) {
  SiblingNetwork network = {
      placement::Hierarchy(std::pow(growth, levels), std::pow(growth, levels + 1))};
  auto& hierarchy = network.hierarchy;
  std::vector<placement::GroupId> groups = {placement::Hierarchy::top};
  for (auto level = levels - 1; level > 0; --level) {
    check_node_count(groups.size() * fanout);
    for (const auto parent : std::exchange(groups, {})) {
      for (std::size_t i = 0; i < fanout; ++i)
        groups.push_back(hierarchy.add_group(parent, std::pow(growth, level)));
    }
  }

  check_node_count(groups.size() * fanout);
  for (const auto group : groups) {
    for (std::size_t i = 0; i < fanout; ++i) {
      network.entrances.push_back(hierarchy.add_cache(group, 1));
      network.client_rates.push_back(usual_client_rate);
      network.relative_capacities.push_back(1);
    }
    if (idle == 0) continue;
    hierarchy.add_cache(group, 1);
    network.relative_capacities.push_back(idle);
  }
  return network;
}

}  // namespace structcache::core::simulation
