#pragma once

#include "server/net/wakeup.hpp"

namespace structcache::server {

// The time that the cache decides by. This one is the system's; tests have their own.
class Clock {
 public:
  static const Clock& system() {
    static const Clock clock;
    return clock;
  }

  virtual ~Clock() = default;

  // For freshness.
  virtual core::TimePoint now() const { return wall_time(); }

  // For intervals: it never jumps.
  virtual Duration steady() const { return uptime(); }

  // False if `patience` runs out before the signal is given.
  virtual Task<bool> wait(const Wakeup& signal, Duration patience) const {
    return signal.wait_for(patience);
  }
};

}  // namespace structcache::server
