#pragma once

#include <cstddef>
#include <random>
#include <string>
#include <vector>

#include "core/placement/en_route/topology.hpp"

namespace structcache::core::placement {

// Small whole numbers, so that ties and zeros are common and all sums are exact.
class Dice {
 public:
  explicit Dice(std::size_t seed) : engine_(seed) {}

  std::size_t up_to(std::size_t most) { return engine_() % (most + 1); }
  double amount(std::size_t most) { return up_to(3) == 0 ? 0 : static_cast<double>(up_to(most)); }

 private:
  std::mt19937_64 engine_;
};

// Nodes "0", "1" and so on with unit links, where `parent_of(n)` gives the parent of all but "0".
template <typename ParentOf>
Topology numbered_tree(std::size_t count, const ParentOf& parent_of,
                       const std::optional<SecondServer>& second = {}) {
  std::vector<NodeSpec> nodes = {{"0"}};
  for (std::size_t node = 1; node < count; ++node)
    nodes.push_back({std::to_string(node), std::to_string(parent_of(node))});
  return Topology(std::move(nodes), second);
}

inline Topology binary_tree(std::size_t count) {
  return numbered_tree(count, [](std::size_t node) { return (node - 1) / 2; });
}

inline Topology chain(std::size_t count, const std::optional<SecondServer>& second = {}) {
  return numbered_tree(count, [](std::size_t node) { return node - 1; }, second);
}

}  // namespace structcache::core::placement
