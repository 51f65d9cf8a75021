#pragma once

#include "core/eviction/ranked_policy.hpp"

namespace structcache::core {

// GreedyDual-Size keeps what is recently used, dear to fetch and small.
class Gds final : public RankedPolicy {
  double rank(const Resident& entry) override {
    return inflation() + entry.cost / static_cast<double>(entry.size);
  }
};

}  // namespace structcache::core
