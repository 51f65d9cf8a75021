#pragma once

#include "core/eviction/ranked_policy.hpp"

namespace structcache::core {

// GreedyDual-Frequency-Size keeps what is often used, dear to fetch and small. Inflation ages out
// what was popular once: each use starts from the last victim's rank.
class Gdfs final : public RankedPolicy {
  double rank(const Resident& entry) override {
    const double frequency = entry.frequency.load(std::memory_order_relaxed);
    return inflation() + frequency * entry.cost / static_cast<double>(entry.size);
  }
};

}  // namespace structcache::core
