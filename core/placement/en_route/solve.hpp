#pragma once

#include "core/placement/en_route/problem.hpp"

namespace structcache::core::placement {

// The placement of least cost plus minimum gains, within the limit. For n nodes and height h it
// takes O(nh) steps, O(nh^2) with a second server, and k times as many under a limit of k copies.
// Throws Error for a problem that is invalid, or would take more than a few minutes.
Placement solve_exactly(const Topology& topology, const Problem& problem);

// The papers' own procedures, for comparison. With a second server or a limit they can miss the
// optimum, and they can place fewer copies than "exactly" asks for.
Placement solve_as_published(const Topology& topology, const Problem& problem);

}  // namespace structcache::core::placement
