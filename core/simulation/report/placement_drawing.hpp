#pragma once

#include <iosfwd>

#include "core/placement/en_route/problem.hpp"

namespace structcache::core::simulation {

// The tree as SVG, with the server on the left and the copies filled in.
void draw_placement(std::ostream& out, const placement::Topology& topology,
                    const placement::Problem& problem, const placement::Placement& answer);

}  // namespace structcache::core::simulation
