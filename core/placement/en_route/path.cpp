#include "core/placement/en_route/path.hpp"

#include <algorithm>
#include <limits>
#include <optional>

namespace structcache::core::placement {

std::vector<std::size_t> solve_path(std::span<const Hop> hops) {
  // The best choice for the hops before one that holds a copy.
  struct Choice {
    double cost = std::numeric_limits<double>::infinity();
    std::optional<std::size_t> last_copy;
  };
  std::vector<Choice> before(hops.size() + 1);

  for (std::size_t holder = 0; holder <= hops.size(); ++holder) {
    auto& best = before[holder];
    double distance = 0;
    double travel = 0;
    for (auto hop = holder; hop-- > 0;) {
      const auto cost = before[hop].cost + hops[hop].loss + travel;
      if (cost <= best.cost) best = {cost, hop};
      distance += hops[hop].link_cost;
      travel += hops[hop].rate * distance;
    }
    if (travel <= best.cost) best = {travel, std::nullopt};
  }

  std::vector<std::size_t> copies;
  for (auto copy = before.back().last_copy; copy; copy = before[*copy].last_copy)
    copies.push_back(*copy);
  std::ranges::reverse(copies);
  return copies;
}

}  // namespace structcache::core::placement
