#pragma once

#include <functional>
#include <memory>

#include "server/net/task.hpp"

namespace structcache::server {

// An event loop. A connection, and all that is done for it, stays on one loop and needs no lock.
class Loop {
 public:
  struct State;

  Loop();
  ~Loop();

  // The loop that runs on this thread.
  static Loop& current();

  // Runs on this thread until it is stopped and its tasks have ended.
  void run();
  // Runs until `task` has ended, and throws what that throws.
  void run(Task<> task);

  // Calls `action` on the loop's thread. Any thread may ask.
  void post(std::function<void()> action);
  // Closes every connection and listener of the loop, which ends its tasks. Any thread may ask.
  void stop();
  // Whether that has happened. For use on the loop's thread.
  bool is_stopping() const;

  // Calls `action` several times a second. For use before `run`, or on the loop's thread.
  void on_tick(std::function<void()> action);
  // The same, for as long as `owner` lives.
  void on_tick(std::function<void()> action, std::weak_ptr<void> owner);

  State& state() { return *state_; }

 private:
  std::unique_ptr<State> state_;
};

// Lets the loop's other tasks have a turn.
Task<> take_turns();

// The number of cores that this process may run on.
std::size_t usable_cores();

}  // namespace structcache::server
