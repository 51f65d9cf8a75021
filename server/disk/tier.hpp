#pragma once

#include "server/disk/catalog.hpp"
#include "server/disk/change_queue.hpp"
#include "server/work/workers.hpp"

namespace structcache::server::disk_tier {

// Puts the changes that the loops ask for into one order. No call waits for the disk. Disk shares
// it with its files, and has the rules of these calls.
class Tier {
 public:
  Tier(const std::filesystem::path& folder, std::uint64_t capacity, core::Store& store);

  bool may_have(std::string_view key) const;

  void keep(Entry entry, core::Bytes body);
  void keep(Entry entry, ComingPages pages);
  void refresh(std::string_view key, core::Version version);
  void supersede(std::string_view key, const core::Fields& request, core::VersionHandle successor);
  void drop(const core::Purge& purge);
  void evict(std::string_view key);
  // Calls `done` with the number of entries, on another thread.
  void purge(const core::Purge& purge, std::function<void(std::size_t)> done);

  DiskStats stats() const;

  Catalog& catalog() { return catalog_; }
  ChangeQueue& changes() { return changes_; }

  // Reads run in order of arrival, and none is refused: each request has at most one waiting.
  Task<> read(std::function<void()> work) {
    return readers_.run(std::move(work), {.work_class = WorkClass::quick, .is_continuation = true});
  }

 private:
  // These need the lock.
  bool push_unless_full(std::string_view key, std::size_t bytes, std::function<void()> apply);
  void push_clearing(const Entry& coming);
  void push_drop(const core::Purge& purge);

  core::Store& store_;
  Catalog catalog_;
  ChangeQueue changes_;
  Workers readers_;

  std::mutex mutex_;
  std::atomic<std::uint64_t> dropped_writes_ = 0;
};

}  // namespace structcache::server::disk_tier
