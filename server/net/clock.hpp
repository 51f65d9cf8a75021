#pragma once

#include <chrono>
#include <ctime>

#include "core/time.hpp"

namespace structcache::server {

using core::Duration;

// The time that freshness is judged by.
inline core::TimePoint wall_time() {
  return std::chrono::floor<Duration>(std::chrono::system_clock::now());
}

// A steady clock for timeouts: only good to a few milliseconds, and nearly free to read.
inline Duration uptime() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return std::chrono::seconds(now.tv_sec) + Duration(now.tv_nsec / 1'000'000);
}

class Stopwatch {
 public:
  std::chrono::microseconds elapsed() const {
    return std::chrono::floor<std::chrono::microseconds>(std::chrono::steady_clock::now() - start_);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace structcache::server
