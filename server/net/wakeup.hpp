#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "server/net/clock.hpp"
#include "server/net/task.hpp"

namespace structcache::server {

// A signal, given once from any thread, to one task.
class Wakeup {
 public:
  Wakeup();

  void fire() const;

  // Returns once the signal has been given, even if that was before.
  Task<> wait() const;
  // Returns false if `patience` runs out first. The task may then wait again.
  Task<bool> wait_for(Duration patience) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// The tasks that wait for some shared state to change. The lock of that state guards it.
class WaitList {
 public:
  Wakeup add() { return waiting_.emplace_back(); }

  void wake_all() {
    for (const auto& wakeup : waiting_) wakeup.fire();
    waiting_.clear();
  }

 private:
  std::vector<Wakeup> waiting_;
};

Task<> sleep_for(Duration time);

}  // namespace structcache::server
