#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/placement/en_route/topology.hpp"
#include "core/placement/siblings/hierarchy.hpp"

// The networks of the papers' experiments. Each throws std::invalid_argument if it grows too large.

namespace structcache::core::simulation {

struct TreeNetwork {
  placement::Topology topology;
  std::vector<placement::NodeId> entrances;
  std::vector<double> client_rates;  // by entrance, in requests per second

  // With equally busy clients at the leaves.
  static TreeNetwork of(placement::Topology topology);
};

// Unit links, and `fanout` children for every inner node.
TreeNetwork full_tree(std::size_t levels, std::size_t fanout);

// Unit links, and 1 to `most_children` children for every inner node, as in Li, Chan et al.
TreeNetwork random_tree(std::size_t levels, std::size_t most_children, std::uint64_t seed);

// Table I of Li, Shen et al.: 150 wide-area nodes 0.45 s apart, and 150 metropolitan nodes 0.06 s
// apart, each with 1 to 9 requests a second. As in the Tiers generator, each network is the minimum
// spanning tree of random points.
TreeNetwork wide_area_tree(std::uint64_t seed);

struct SiblingNetwork {
  placement::Hierarchy hierarchy;
  std::vector<placement::CacheId> entrances;
  std::vector<double> client_rates;
  std::vector<double> relative_capacities;  // by cache

  // Every node is a cache, and the leaves have the clients.
  static SiblingNetwork of(const placement::Topology& topology);
};

// Korupolu and Dahlin's: a group at level i has `fanout` members and diameter growth^i. If `idle`
// is above 0, each smallest group also has a cache without clients, that many times the usual size.
SiblingNetwork full_hierarchy(std::size_t levels, std::size_t fanout, double growth, double idle);

}  // namespace structcache::core::simulation
