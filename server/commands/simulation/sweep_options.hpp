#pragma once

#include <span>

#include "core/simulation/studies/parameters.hpp"

// From the text of a simulation's options to their values. A wrong value throws
// CLI::ValidationError.

namespace structcache::server {

// What is `given` holds over the `preset`, and that over the fallbacks. Only one list can be the
// axis, so a list that was not given shrinks to its middle value if another was, or if
// `single_point` is set. Without any list, the axis is the first parameter.
core::simulation::Sweep make_sweep(std::span<const core::simulation::Parameter> parameters,
                                   const core::simulation::ParameterTexts& given,
                                   const core::simulation::ParameterTexts& preset,
                                   bool single_point);

// "a, b" as {"a", "b"}. A gap in the list gives an empty item, for its reader to refuse.
std::vector<std::string> list_items(std::string_view list);

}  // namespace structcache::server
