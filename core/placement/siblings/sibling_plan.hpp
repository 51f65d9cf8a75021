#pragma once

#include "core/placement/siblings/layout.hpp"

namespace structcache::core::placement {

// A layout of the hottest objects, made fit for caches that must pay for each move. Where an object
// has one copy, that stays with its holder unless the demand clearly lies elsewhere. `summaries` is
// by node. Throws Error.
Plan plan_siblings(LayoutAlgorithm algorithm, const Topology& topology,
                   std::span<const Summary> summaries, const PlanOptions& options);

}  // namespace structcache::core::placement
