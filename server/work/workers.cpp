#include "server/work/workers.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include "server/http/problem.hpp"

namespace structcache::server {

Workers::Workers(std::size_t threads, std::size_t max_queued, Duration max_wait)
    : max_queued_(max_queued), max_wait_(max_wait) {
  while (threads_.size() < threads) threads_.emplace_back([this] { serve(); });
}

Workers::~Workers() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
}

Task<> Workers::run(std::function<void()> work) {
  Job job;
  job.work = std::move(work);
  if (!enqueue(job)) throw overload("Too much work is waiting (limits.queued_work).");
  const bool in_time = co_await job.done.wait_for(max_wait_);
  if (!in_time && withdraw(job)) throw overload("All workers are busy.");
  co_await job.done.wait();
  if (job.error) std::rethrow_exception(job.error);
}

bool Workers::enqueue(Job& job) {
  const std::scoped_lock lock(mutex_);
  if (queue_.size() >= max_queued_) return false;
  queue_.push_back(&job);
  changed_.notify_one();
  return true;
}

bool Workers::withdraw(Job& job) {
  const std::scoped_lock lock(mutex_);
  return std::erase(queue_, &job) > 0;
}

Workers::Job* Workers::next_job() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return stopping_ || !queue_.empty(); });
  if (queue_.empty()) return nullptr;
  auto* job = queue_.front();
  queue_.pop_front();
  return job;
}

void Workers::serve() {
  constexpr int extra_niceness = 5;
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + extra_niceness);
  while (auto* job = next_job()) {
    try {
      job->work();
    } catch (...) {
      job->error = std::current_exception();
    }
    // The job is gone as soon as its task wakes.
    const auto done = job->done;
    done.fire();
  }
}

}  // namespace structcache::server
