#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "server/net/wakeup.hpp"

namespace structcache::server {

// Threads for work that would stall an event loop. They yield the processor to the loops.
class Workers {
 public:
  enum class Turn {
    last,
    next,  // for finishing what has begun; never refused
  };
  Workers(std::size_t threads, std::size_t max_queued, Duration max_wait = std::chrono::seconds(5));
  ~Workers();

  // Runs `work` on a worker, and throws what that throws. Throws an overload Problem if the queue
  // is full, or if no worker comes free within `max_wait`.
  Task<> run(std::function<void()> work, Turn turn = Turn::last);

 private:
  struct Job {
    std::function<void()> work;
    std::exception_ptr error;
    Wakeup done;
  };

  bool enqueue(Job& job, Turn turn);
  bool withdraw(Job& job);
  Job* next_job(bool has_worked);
  void serve();

  const std::size_t max_queued_;
  const Duration max_wait_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Job*> queue_;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace structcache::server
