#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

#include "config/api.hpp"

namespace structcache::server {

// A token bucket, kept as the time at which it will be full again. Safe to use from any thread.
class RateLimiter {
 public:
  explicit RateLimiter(config::Rate rate) : rate_(rate) {}

  config::Rate rate() const { return rate_; }

  // Takes a token and gives zero, or else gives the time until there is one. `now` never goes back.
  std::chrono::nanoseconds take(std::chrono::nanoseconds now) {
    const std::chrono::nanoseconds period = rate_.period;
    const auto each = period / static_cast<std::int64_t>(rate_.count);
    auto full_at = full_at_.load();
    while (true) {
      const auto later = std::max(full_at, now) + each;
      if (later - now > period) return later - now - period;
      if (full_at_.compare_exchange_weak(full_at, later)) return {};
    }
  }

 private:
  const config::Rate rate_;
  std::atomic<std::chrono::nanoseconds> full_at_ = std::chrono::nanoseconds::zero();
};

}  // namespace structcache::server
