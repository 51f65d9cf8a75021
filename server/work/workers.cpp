#include "server/work/workers.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include "server/http/problem.hpp"

namespace structcache::server {
namespace {

// By class. Restarted queries pass through the medium one, and must not slow the quick ones.
constexpr std::array extra_niceness = {5, 10, 5, 15};

// A tree is many small blocks, which glibc would otherwise keep for good.
void give_back_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Workers::Workers(std::size_t threads, std::size_t max_queued, Duration max_wait)
    : threads_per_class_(threads),
      max_queued_(max_queued),
      max_wait_(max_wait),
      base_niceness_(getpriority(PRIO_PROCESS, gettid())) {}

void Workers::stop() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
    for (auto& pool : pools_) pool.has_work.notify_all();
  }
  for (auto& pool : pools_) pool.threads.clear();
}

Task<> Workers::run(std::function<void()> work, WorkOrder order) {
  const auto job = std::make_shared<Job>(Job{std::move(work), order});
  const bool is_queued = enqueue(job);
  if (is_queued) {
    const bool is_in_time = co_await job->done.wait_for(max_wait_);
    if (!is_in_time) {
      const std::scoped_lock lock(mutex_);
      if (withdraw(job)) throw overload("All workers are busy.");
    }
    co_await job->done.wait();
  }
  if (!is_queued || job->is_displaced)
    throw overload("Too much work is waiting (limits.queued_work).");
  if (job->error) std::rethrow_exception(std::exchange(job->error, nullptr));
}

void Workers::post(std::function<void()> work, WorkClass work_class) {
  enqueue(std::make_shared<Job>(Job{std::move(work), {work_class, 0, true}}));
}

std::size_t Workers::backlog(WorkClass work_class) const {
  const std::scoped_lock lock(mutex_);
  const auto& pool = pools_.at(static_cast<std::size_t>(work_class));
  return pool.waiting - std::min(pool.waiting, pool.idle_threads);
}

bool Workers::is_idle() const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::all_of(pools_, [](const Pool& pool) {
    return pool.waiting == 0 && pool.idle_threads >= pool.threads.size();
  });
}

bool Workers::enqueue(const JobHandle& job) {
  const auto& order = job->order;
  auto& pool = pool_of(order.work_class);
  const std::scoped_lock lock(mutex_);
  if (stopping_) return false;
  if (!order.is_continuation && queued_ >= max_queued_ && !displace_for(order)) return false;
  if (pool.waiting >= pool.idle_threads && pool.threads.size() < threads_per_class_) {
    pool.threads.emplace_back([this, work_class = order.work_class] { serve(work_class); });
    ++pool.idle_threads;
  }
  if (order.is_continuation) {
    pool.continuations.push_back(job);
  } else {
    pool.queue.push(order.client, job);
    ++queued_;
  }
  ++pool.waiting;
  pool.has_work.notify_one();
  return true;
}

bool Workers::displace_for(const WorkOrder& order) {
  JobHandle victim;
  auto most = pool_of(order.work_class).queue.count_of(order.client) + 1;
  for (const auto& pool : pools_) {
    if (pool.queue.empty()) continue;
    const auto client = pool.queue.busiest_client();
    if (pool.queue.count_of(client) <= most) continue;
    most = pool.queue.count_of(client);
    victim = pool.queue.last_of(client);
  }
  if (!victim) return false;
  withdraw(victim);
  victim->is_displaced = true;
  victim->done.fire();
  return true;
}

bool Workers::withdraw(const JobHandle& job) {
  auto& pool = pool_of(job->order.work_class);
  if (!pool.queue.remove(job->order.client, job)) return false;
  --pool.waiting;
  --queued_;
  return true;
}

Workers::JobHandle Workers::next_job(Pool& pool, bool has_worked) {
  std::unique_lock lock(mutex_);
  if (has_worked) ++pool.idle_threads;
  const auto has_news = [&] { return stopping_ || pool.waiting > 0; };
  if (has_worked && !pool.has_work.wait_for(lock, std::chrono::seconds(2), has_news)) {
    lock.unlock();
    give_back_free_memory();
    lock.lock();
  }
  pool.has_work.wait(lock, has_news);
  if (pool.waiting == 0) return nullptr;
  --pool.waiting;
  --pool.idle_threads;
  if (pool.continuations.empty()) {
    --queued_;
    return pool.queue.pop();
  }
  auto job = std::move(pool.continuations.front());
  pool.continuations.pop_front();
  return job;
}

void Workers::serve(WorkClass work_class) {
  setpriority(PRIO_PROCESS, gettid(),
              base_niceness_ + extra_niceness.at(static_cast<std::size_t>(work_class)));
  for (bool has_worked = false; const auto job = next_job(pool_of(work_class), has_worked);
       has_worked = true) {
    try {
      std::exchange(job->work, nullptr)();
    } catch (...) {
      job->error = std::current_exception();
    }
    job->done.fire();
  }
}

}  // namespace structcache::server
