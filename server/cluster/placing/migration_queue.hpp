#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "core/store/store.hpp"
#include "server/work/doorbell.hpp"

namespace structcache::server {

// An entry on its way to another node.
struct Migration {
  core::CacheKey key;
  core::VersionHandle version;  // null if it is yet to be read from the disk
  core::Content body;
  core::TimePoint last_use;
  std::string to;                    // if a plan has chosen; else a host is yet to be found
  std::optional<std::size_t> group;  // that it has left, if that is more than this node
};

// Those that wait to be sent, within a bound on their memory. Safe to use from any thread.
class MigrationQueue {
 public:
  // False if it is full.
  bool push(Migration migration) {
    constexpr std::size_t max_bytes = 32 << 20;
    const std::scoped_lock lock(mutex_);
    if (bytes_ > max_bytes) return false;
    bytes_ += bytes_of(migration);
    waiting_.push_back(std::move(migration));
    doorbell.ring();
    return true;
  }

  std::optional<Migration> pop() {
    const std::scoped_lock lock(mutex_);
    if (waiting_.empty()) return std::nullopt;
    auto migration = std::move(waiting_.front());
    waiting_.pop_front();
    bytes_ -= bytes_of(migration);
    return migration;
  }

  Doorbell doorbell;

 private:
  static std::size_t bytes_of(const Migration& migration) {
    constexpr std::size_t usual_head = 4 << 10;
    return usual_head + migration.key.text().size() + migration.body.size();
  }

  std::mutex mutex_;
  std::deque<Migration> waiting_;
  std::size_t bytes_ = 0;
};

}  // namespace structcache::server
