#pragma once

#include <iosfwd>

#include "core/placement/en_route/problem.hpp"

namespace structcache::server {

// The tree as SVG, with the server on the left and the copies filled in.
void draw_placement(std::ostream& out, const core::placement::Topology& topology,
                    const core::placement::Problem& problem,
                    const core::placement::Placement& answer);

}  // namespace structcache::server
