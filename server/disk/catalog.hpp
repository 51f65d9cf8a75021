#pragma once

#include <mutex>

#include "server/disk/disk.hpp"
#include "server/disk/safe_index.hpp"

namespace structcache::server::disk_tier {

// The entries on disk, within their budget. Safe to use from any thread, but most calls wait for
// the disk. Only the constructor throws, a FolderRefused.
class Catalog {
 public:
  Catalog(const std::filesystem::path& folder, std::uint64_t capacity);
  ~Catalog() { commit(); }

  // The newest first.
  std::vector<Entry> find(std::string_view key);
  std::string small_body(EntryId id);
  void note_use(EntryId id);

  // Evicts as needed to let the file of a coming entry grow to `bytes`. False if it may not.
  bool reserve(EntryId id, std::uint64_t bytes);
  // Deletes the file of an entry that will not come after all.
  void release(EntryId id);
  void add(const Entry& entry, std::string_view small_body);
  void update_version(const Entry& entry);

  void remove(EntryId id);
  void remove_damaged(EntryId id);
  // Gives the number of responses, of which the body, the pages or both were there.
  std::size_t remove(const core::Purge& purge);

  // Removes all variants of just this key, for an owner that chooses its victims itself.
  void evict(std::string_view key);
  DiskSurvey survey(EntryId first, std::size_t count);

  void commit();
  void sync();
  // Commits, recovers from faults, applies a smaller capacity, and sweeps some orphaned files. For
  // one thread, several times a second.
  void tend();

  // These do not wait.
  const Folder& folder() const { return index_.folder(); }
  bool may_have(std::string_view key) const { return index_.may_have(key); }
  EntryId next_id() { return next_id_++; }
  void note_failed_write(std::string_view cause) { index_.note_failed_write(cause); }
  void resize(std::uint64_t capacity) { capacity_ = capacity; }
  // The capacity, less what the index needs to work in.
  std::uint64_t room() const;
  DiskStats stats() const;

 private:
  std::uint64_t log_room() const;
  void sweep_some();

  // These need the lock.
  bool make_room(std::uint64_t bytes);
  bool evict_one();
  std::uint64_t measure();
  void end_reservation(EntryId id);
  void drop_damaged(EntryId id);

  std::mutex mutex_;
  SafeIndex index_;
  std::atomic<std::uint64_t> capacity_;
  const EntryId first_id_;
  std::atomic<EntryId> next_id_;
  std::unordered_map<EntryId, std::uint64_t> reservations_;
  std::filesystem::directory_iterator unswept_;

  std::atomic<std::uint64_t> index_bytes_ = 0;
  std::atomic<std::uint64_t> reserved_bytes_ = 0;
  std::atomic<std::uint64_t> evictions_ = 0;
  std::atomic<std::uint64_t> damaged_ = 0;
  Warning damage_warning_;
};

}  // namespace structcache::server::disk_tier
