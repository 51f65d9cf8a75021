#pragma once

#include <cstddef>

namespace structcache::core::placement {

// The uncoordinated rules for which caches keep a reply on its way down.
struct Baseline {
  enum class Rule { everywhere, leave_copy_down, move_copy_down, probabilistic };

  Rule rule = Rule::everywhere;
  double probability = 0.2;

  // For the cache `hops` links below whoever served the reply. `draw` is uniform in [0, 1).
  bool keeps_copy(std::size_t hops, double draw) const {
    if (rule == Rule::everywhere) return true;
    return rule == Rule::probabilistic ? draw < probability : hops == 1;
  }

  // Whether a cache drops the copy that it has just handed to another cache.
  bool gives_copy_away() const { return rule == Rule::move_copy_down; }
};

}  // namespace structcache::core::placement
