#pragma once

#include "core/eviction/ranked_policy.hpp"

namespace structcache::core {

// Least Frequently Used evicts the entry with the fewest uses since it was stored. It never
// forgets.
class Lfu final : public RankedPolicy {
  double rank(const Resident& entry) override {
    return entry.frequency.load(std::memory_order_relaxed);
  }
};

}  // namespace structcache::core
