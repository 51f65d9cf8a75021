#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include "server/net/wakeup.hpp"

namespace structcache::server {

// Tells one task that there is work for it. Any thread may ring.
class Doorbell {
 public:
  void ring() {
    const std::scoped_lock lock(mutex_);
    has_rung_ = true;
    if (const auto waiting = std::exchange(waiting_, std::nullopt)) waiting->fire();
  }

  // Returns at once if it has rung since the last wait.
  Task<> wait(Duration patience) {
    const Wakeup wakeup;
    if (!take_ring(wakeup)) {
      co_await wakeup.wait_for(patience);
      take_ring(std::nullopt);
    }
  }

 private:
  bool take_ring(std::optional<Wakeup> otherwise) {
    const std::scoped_lock lock(mutex_);
    if (!has_rung_) waiting_ = std::move(otherwise);
    return std::exchange(has_rung_, false);
  }

  std::mutex mutex_;
  bool has_rung_ = false;
  std::optional<Wakeup> waiting_;
};

}  // namespace structcache::server
