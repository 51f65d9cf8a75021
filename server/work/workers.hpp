#pragma once

#include <array>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "server/net/wakeup.hpp"
#include "server/work/fair_queue.hpp"

namespace structcache::server {

// How long a job is expected to take. Each class has threads of its own, so that no job waits
// behind a much longer one, and slow queries yield the processor to all else.
enum class WorkClass {
  quick,   // a few milliseconds
  medium,  // up to a tenth of a second or so
  bulk,    // as long as a large document or the whole cache takes
  slow,    // a query that may run to its limit
};

struct WorkOrder {
  WorkClass work_class = WorkClass::medium;
  ClientId client = 0;
  bool is_continuation = false;  // it finishes what has begun: it goes first, and is never refused
};

// Threads for work that would stall an event loop. They yield the processor to the loops.
class Workers {
 public:
  // Up to `threads` for each class are started as they are needed.
  Workers(std::size_t threads, std::size_t max_queued, Duration max_wait = std::chrono::seconds(5));

  ~Workers() { stop(); }

  // Finishes what is waiting, and takes no more.
  void stop();

  // Runs `work` on a worker, and throws what that throws. Throws an overload Problem if no worker
  // comes free within `max_wait`, or if the queue is full; then the client with the most jobs
  // waiting in one class loses its last.
  Task<> run(std::function<void()> work, WorkOrder order = {});

  // For a continuation that nobody waits for. Any thread may call it.
  void post(std::function<void()> work, WorkClass work_class);

  // How many jobs of this class are waiting for a thread.
  std::size_t backlog(WorkClass work_class) const;

  // Whether no job is waiting or running.
  bool is_idle() const;

 private:
  struct Job {
    std::function<void()> work;
    WorkOrder order;
    std::exception_ptr error;
    bool is_displaced = false;
    Wakeup done;
  };
  using JobHandle = std::shared_ptr<Job>;

  struct Pool {
    std::condition_variable has_work;
    std::deque<JobHandle> continuations;
    FairQueue<JobHandle> queue;
    std::size_t waiting = 0;
    std::size_t idle_threads = 0;
    std::vector<std::jthread> threads;
  };

  Pool& pool_of(WorkClass work_class) { return pools_.at(static_cast<std::size_t>(work_class)); }
  bool enqueue(const JobHandle& job);
  JobHandle next_job(Pool& pool, bool has_worked);
  void serve(WorkClass work_class);

  // These need the lock.
  bool displace_for(const WorkOrder& order);
  bool withdraw(const JobHandle& job);

  const std::size_t threads_per_class_;
  const std::size_t max_queued_;
  const Duration max_wait_;
  const int base_niceness_;
  mutable std::mutex mutex_;
  std::size_t queued_ = 0;  // without continuations
  bool stopping_ = false;
  std::array<Pool, 4> pools_;
};

}  // namespace structcache::server
