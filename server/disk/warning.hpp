#pragma once

#include <atomic>

#include "server/log/log.hpp"
#include "server/net/clock.hpp"

namespace structcache::server::disk_tier {

// One kind of warning, which is logged at most once a minute. Any thread may give it.
class Warning {
 public:
  void give(std::string_view message) {
    const auto now = uptime();
    auto due = next_.load();
    if (now >= due && next_.compare_exchange_strong(due, now + std::chrono::minutes(1))) {
      log_warning(message);
    }
  }

 private:
  std::atomic<Duration> next_ = Duration::zero();
};

}  // namespace structcache::server::disk_tier
