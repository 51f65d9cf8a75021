#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <thread>
#include <unordered_map>

#include "core/store/key.hpp"
#include "server/net/wakeup.hpp"

namespace structcache::server::disk_tier {

struct Change {
  core::Purge scope;  // covers every key that it may affect
  std::function<void()> apply;
  std::size_t bytes = 0;  // of memory that it holds
  bool empties_scope = false;
};

// Applies changes in order, on a thread of its own. Safe to use from any thread.
class ChangeQueue {
 public:
  // That thread also calls `tend` several times a second.
  explicit ChangeQueue(std::function<void()> tend);
  // Applies what is still waiting.
  ~ChangeQueue();

  // Always takes it. It is for the caller to hold back while the queue is full.
  void push(Change change);
  bool is_full() const;

  // Whether a change to just this URL is waiting, and whether the last such leaves nothing of it.
  bool has_change_to(const std::string& url) const;
  bool will_empty(const std::string& url) const;

  // Waits for the changes so far that may affect `key`. False if `patience` runs out first.
  Task<bool> settle(std::string key, Duration patience);

 private:
  struct Waiting {
    Change change;
    std::uint64_t number = 0;
    WaitList followers;
  };

  void serve();
  void apply_first(std::unique_lock<std::mutex>& lock);
  std::optional<Wakeup> follow_last_change(std::string_view key);

  const std::function<void()> tend_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Waiting> queue_;  // the first stays there while it is applied
  std::unordered_map<std::string, Waiting*> last_by_url_;
  std::deque<Waiting*> by_prefix_;
  std::uint64_t pushed_ = 0;
  std::size_t bytes_ = 0;
  bool stopping_ = false;
  std::jthread thread_;
};

}  // namespace structcache::server::disk_tier
