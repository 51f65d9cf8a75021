#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace structcache::core::placement {

// One cache on the way from a client to a copy.
struct Hop {
  double rate = 0;       // of the requests that join the path here
  double loss = 0;       // the worth of what it would evict; infinite if it cannot keep a copy
  double link_cost = 0;  // to the next hop
};

// The hops that should keep a copy, in ascending order. `hops` starts at the client's end.
//
// Exact, in O(n^2): the dynamic programme of Li, Chan, Wang, Chen and Lu, "Cache Placement
// Optimization in Hierarchical Networks: Analysis and Performance Evaluation".
std::vector<std::size_t> solve_path(std::span<const Hop> hops);

}  // namespace structcache::core::placement
