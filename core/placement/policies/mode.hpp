#pragma once

#include <optional>
#include <string_view>

namespace structcache::core::placement {

// The values of `cluster.placement`.
enum class Mode {
  path,
  tree,
  greedy,
  amortized,
  hierarchical_greedy_dual,
  everywhere,
  leave_copy_down,
};

std::optional<Mode> mode_named(std::string_view name);
// For an error message.
std::string_view mode_names();

// Whether nodes exchange digests in this mode, and fetch from the nearest copy.
constexpr bool uses_siblings(Mode mode) {
  return mode == Mode::greedy || mode == Mode::amortized || mode == Mode::hierarchical_greedy_dual;
}

// Whether the policy chooses what is evicted, and not the cache.
constexpr bool names_victims(Mode mode) {
  return mode != Mode::everywhere && mode != Mode::leave_copy_down;
}

// Whether an evicted entry is offered to a neighbour.
constexpr bool hands_over(Mode mode) {
  return mode == Mode::hierarchical_greedy_dual;
}

// Whether a plan is made each epoch.
constexpr bool uses_plans(Mode mode) {
  return mode == Mode::tree || mode == Mode::greedy || mode == Mode::amortized;
}

}  // namespace structcache::core::placement
