#pragma once

#include <list>

#include "server/disk/body_writer.hpp"
#include "server/disk/change_queue.hpp"
#include "server/work/workers.hpp"

namespace structcache::server::disk_tier {

// Puts the changes that the loops ask for into one order, with the bodies that are still arriving.
// No call waits for the disk. Disk shares it with its streams, and has the rules of these calls.
class Tier {
 public:
  // An entry whose body is being spooled.
  struct Arrival {
    Entry entry;
    std::atomic<bool> is_cancelled = false;
  };

  Tier(const std::filesystem::path& folder, std::uint64_t capacity, const core::Store& store);

  bool may_have(std::string_view key) const;

  void keep(Entry entry, core::Bytes body);
  void refresh(std::string_view key, core::Version version);
  void supersede(std::string_view key, const core::Fields& request);
  void drop(const core::Purge& purge);
  // Calls `done` with the number of entries, on another thread.
  void purge(const core::Purge& purge, std::function<void(std::size_t)> done);

  // Null if the entry is outdated, or if the same content is arriving already.
  Arrival* begin_arrival(Entry entry);
  // Each arrival ends in one of these. It is gone then.
  void finish_arrival(Arrival& arrival, std::shared_ptr<BodyWriter> body);
  void abandon_arrival(Arrival& arrival, std::shared_ptr<BodyWriter> body);

  void note_dropped_write() { ++dropped_writes_; }
  DiskStats stats() const;

  Catalog& catalog() { return catalog_; }
  ChangeQueue& changes() { return changes_; }
  // For reading, and for spooling.
  Workers& workers() { return workers_; }

 private:
  // These need the lock.
  bool is_current(const Entry& entry) const;
  void cancel_arrivals(const std::function<bool(const Entry&)>& is_outdated);
  void forget(const Arrival& arrival);
  bool push_unless_full(std::string_view key, std::size_t bytes, std::function<void()> apply);
  void push_clearing(const Entry& coming);
  void push_drop(const core::Purge& purge);

  const core::Store& store_;
  Catalog catalog_;
  ChangeQueue changes_;
  Workers workers_;

  std::mutex mutex_;
  std::list<Arrival> arrivals_;
  std::atomic<std::uint64_t> dropped_writes_ = 0;
};

}  // namespace structcache::server::disk_tier
