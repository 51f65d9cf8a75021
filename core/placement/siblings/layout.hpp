#pragma once

#include <span>
#include <vector>

#include "core/placement/node/plan.hpp"
#include "core/placement/siblings/hierarchy.hpp"

namespace structcache::core::placement {

// The objects that each cache holds.
using Layout = std::vector<std::vector<ObjectKey>>;

using LayoutAlgorithm = Layout (*)(const Hierarchy&, std::span<const Summary>);

// All of these take one summary per cache, and throw Error for a bad one.

// MFUPlace: each cache holds what its own clients want most per byte.
Layout place_most_used(const Hierarchy& hierarchy, std::span<const Summary> summaries);

// GreedyPlace: from the smallest groups up, swaps the least useful copies for missing objects.
Layout place_greedily(const Hierarchy& hierarchy, std::span<const Summary> summaries);

// AmortPlace: as GreedyPlace, but the misses that groups have put up with count against duplicates.
// That keeps it within a constant factor of the optimum, for equal sizes.
Layout place_amortized(const Hierarchy& hierarchy, std::span<const Summary> summaries);

// The optimum, by minimum-cost flow. A yardstick for small cases; all sizes must be equal.
Layout place_optimally(const Hierarchy& hierarchy, std::span<const Summary> summaries);

// The sum of rate x distance to the nearest copy.
double cost_of(const Hierarchy& hierarchy, std::span<const Summary> summaries,
               const Layout& layout);

// By group: the demands of all its caches together, in the order of their objects. An object has
// the largest size that any cache gives for it.
std::vector<std::vector<ObjectDemand>> demands_by_group(const Hierarchy& hierarchy,
                                                        std::span<const Summary> summaries);

}  // namespace structcache::core::placement
