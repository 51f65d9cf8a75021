#include "server/work/workers.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include "server/http/problem.hpp"

namespace structcache::server {
namespace {

// A tree is many small blocks, which glibc would otherwise keep for good.
void give_back_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Workers::Workers(std::size_t threads, std::size_t max_queued, Duration max_wait)
    : max_queued_(max_queued), max_wait_(max_wait) {
  while (threads_.size() < threads) threads_.emplace_back([this] { serve(); });
}

Workers::~Workers() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
}

Task<> Workers::run(std::function<void()> work, Turn turn) {
  Job job;
  job.work = std::move(work);
  if (!enqueue(job, turn)) throw overload("Too much work is waiting (limits.queued_work).");
  const bool in_time = co_await job.done.wait_for(max_wait_);
  if (!in_time && turn == Turn::last && withdraw(job)) throw overload("All workers are busy.");
  co_await job.done.wait();
  if (job.error) std::rethrow_exception(job.error);
}

bool Workers::enqueue(Job& job, Turn turn) {
  const std::scoped_lock lock(mutex_);
  if (turn == Turn::last && queue_.size() >= max_queued_) return false;
  queue_.insert(turn == Turn::last ? queue_.end() : queue_.begin(), &job);
  changed_.notify_one();
  return true;
}

bool Workers::withdraw(Job& job) {
  const std::scoped_lock lock(mutex_);
  return std::erase(queue_, &job) > 0;
}

Workers::Job* Workers::next_job(bool has_worked) {
  std::unique_lock lock(mutex_);
  const auto has_news = [&] { return stopping_ || !queue_.empty(); };
  if (has_worked && !changed_.wait_for(lock, std::chrono::seconds(2), has_news)) {
    lock.unlock();
    give_back_free_memory();
    lock.lock();
  }
  changed_.wait(lock, has_news);
  if (queue_.empty()) return nullptr;
  auto* job = queue_.front();
  queue_.pop_front();
  return job;
}

void Workers::serve() {
  constexpr int extra_niceness = 5;
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + extra_niceness);
  for (auto* job = next_job(false); job; job = next_job(true)) {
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
