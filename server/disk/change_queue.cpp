#include "server/disk/change_queue.hpp"

#include "server/log/log.hpp"

namespace structcache::server::disk_tier {
namespace {

// About as much as a disk works off in a second.
constexpr std::size_t max_waiting_changes = 16384;
constexpr std::size_t max_waiting_change_bytes = 64 << 20;
constexpr Duration tending_interval{250};

void run_disk_work(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    log_error(std::string("a change to the disk cache failed: ") + error.what());
  }
}

}  // namespace

ChangeQueue::ChangeQueue(std::function<void()> tend)
    : tend_(std::move(tend)), thread_([this] { serve(); }) {}

ChangeQueue::~ChangeQueue() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  changed_.notify_one();
}

void ChangeQueue::push(Change change) {
  const std::scoped_lock lock(mutex_);
  bytes_ += change.bytes;
  auto& waiting = queue_.emplace_back(Waiting{std::move(change), ++pushed_, {}});
  if (waiting.change.scope.is_prefix) {
    by_prefix_.push_back(&waiting);
  } else {
    last_by_url_[waiting.change.scope.text] = &waiting;
  }
  changed_.notify_one();
}

bool ChangeQueue::is_full() const {
  const std::scoped_lock lock(mutex_);
  return queue_.size() >= max_waiting_changes || bytes_ >= max_waiting_change_bytes;
}

bool ChangeQueue::has_change_to(const std::string& url) const {
  const std::scoped_lock lock(mutex_);
  return last_by_url_.contains(url);
}

bool ChangeQueue::will_empty(const std::string& url) const {
  const std::scoped_lock lock(mutex_);
  const auto last = last_by_url_.find(url);
  return last != last_by_url_.end() && last->second->change.empties_scope;
}

Task<bool> ChangeQueue::settle(std::string key, Duration patience) {
  const auto applied = follow_last_change(key);
  if (!applied) co_return true;
  co_return co_await applied->wait_for(patience);
}

void ChangeQueue::serve() {
  auto tending = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  while (!stopping_ || !queue_.empty()) {
    if (std::chrono::steady_clock::now() >= tending) {
      lock.unlock();
      run_disk_work(tend_);
      tending = std::chrono::steady_clock::now() + tending_interval;
      lock.lock();
    } else if (queue_.empty()) {
      changed_.wait_until(lock, tending);
    } else {
      apply_first(lock);
    }
  }
}

void ChangeQueue::apply_first(std::unique_lock<std::mutex>& lock) {
  auto& first = queue_.front();
  lock.unlock();
  run_disk_work(std::exchange(first.change.apply, nullptr));
  lock.lock();

  if (first.change.scope.is_prefix) {
    by_prefix_.pop_front();
  } else if (last_by_url_.at(first.change.scope.text) == &first) {
    last_by_url_.erase(first.change.scope.text);
  }
  first.followers.wake_all();
  bytes_ -= first.change.bytes;
  queue_.pop_front();
}

std::optional<Wakeup> ChangeQueue::follow_last_change(std::string_view key) {
  const std::scoped_lock lock(mutex_);
  const auto own = last_by_url_.find(std::string(core::KeyView(key).url()));
  auto* last = own == last_by_url_.end() ? nullptr : own->second;
  for (auto* wide : by_prefix_) {
    if (wide->change.scope.covers(key) && (!last || wide->number > last->number)) last = wide;
  }
  return last ? std::optional(last->followers.add()) : std::nullopt;
}

}  // namespace structcache::server::disk_tier
