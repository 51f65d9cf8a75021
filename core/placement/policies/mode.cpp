#include "core/placement/policies/mode.hpp"

#include <array>
#include <string>

#include <fmt/format.h>

namespace structcache::core::placement {
namespace {

// In the order of the modes.
constexpr std::array<std::string_view, 7> names_of_modes = {
    "path",       "tree",           "greedy", "amortized", "hierarchical-greedy-dual",
    "everywhere", "leave-copy-down"};

}  // namespace

std::optional<Mode> mode_named(std::string_view name) {
  for (std::size_t mode = 0; mode < names_of_modes.size(); ++mode) {
    if (names_of_modes.at(mode) == name) return static_cast<Mode>(mode);
  }
  return std::nullopt;
}

std::string_view mode_names() {
  static const auto names = fmt::to_string(fmt::join(names_of_modes, ", "));
  return names;
}

}  // namespace structcache::core::placement
