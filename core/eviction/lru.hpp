#pragma once

#include "core/eviction/ranked_policy.hpp"

namespace structcache::core {

// Least Recently Used evicts the entry whose last use is longest ago.
class Lru final : public RankedPolicy {
  double rank(const Resident& /*entry*/) override {
    return static_cast<double>(uses_.fetch_add(1, std::memory_order_relaxed));
  }

  std::atomic<std::uint64_t> uses_ = 0;
};

}  // namespace structcache::core
