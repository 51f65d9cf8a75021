#pragma once

#include <cstddef>
#include <string_view>

namespace structcache::config {

// How many characters must be added, removed or changed to make one text of the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

// Of `names`, which are not none, the one that `wrong` was most likely meant to be.
template <typename Names>
std::string_view nearest_name(std::string_view wrong, const Names& names) {
  constexpr std::size_t longest_compared = 64;
  wrong = wrong.substr(0, longest_compared);
  std::string_view nearest;
  auto least = std::string_view::npos;
  for (const auto& name : names) {
    const auto distance = edit_distance(wrong, name);
    if (distance >= least) continue;
    nearest = name;
    least = distance;
  }
  return nearest;
}

}  // namespace structcache::config
