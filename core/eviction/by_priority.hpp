#pragma once

#include "core/eviction/ranked_policy.hpp"

namespace structcache::core {

// Keeps what has lately saved the most cost per byte, and admits nothing that would save less than
// what it displaces.
class ByPriority final : public RankedPolicy {
 public:
  bool is_selective() const override { return true; }
  bool outranks(const Resident& newcomer, const Resident& victim) const override {
    return newcomer.priority >= victim.priority;
  }

 private:
  double rank(const Resident& entry) override {
    return entry.priority.load(std::memory_order_relaxed);
  }
};

}  // namespace structcache::core
