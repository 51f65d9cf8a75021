#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/store/key.hpp"
#include "server/disk/entry.hpp"
#include "server/disk/sqlite.hpp"
#include "server/disk/survey.hpp"

namespace structcache::server::disk_tier {

// What it takes to account for an entry.
struct Summary {
  EntryId id = 0;
  std::uint64_t url_hash = 0;
  std::uint64_t file_bytes = 0;
  bool holds_pages = false;
};

struct Found {
  std::vector<Entry> entries;  // the newest first
  std::vector<EntryId> damaged;
};

// The tables of entries and small bodies. For one thread at a time. Throws SqliteError.
//
// Entries are ranked as by GreedyDual-Size-Frequency: an entry's standing is its uses times its
// cost per byte, on top of the least standing that there was when it was last used.
class Index {
 public:
  // Makes the tables if the file is empty.
  explicit Index(const std::filesystem::path& file);

  void each_entry(const std::function<void(const Summary&)>& visit);
  std::optional<Summary> summary(EntryId id);
  Found find(std::string_view key);
  std::string small_body(EntryId id);
  std::vector<Summary> covered_by(const core::Purge& purge);
  // Up to `count`, from the id `first` on. The bytes are only those of their files.
  DiskSurvey survey(EntryId first, std::size_t count);
  // The entry with the least standing. Newcomers are ranked above it from now on.
  std::optional<EntryId> next_victim();
  // What the file takes once it is committed.
  std::uint64_t bytes();

  // Each of these begins a transaction, unless one is open.
  void insert(const Entry& entry, std::string_view small_body);
  void update_version(const Entry& entry);
  void note_use(EntryId id);
  void erase(EntryId id);

  // Whether it is time to commit, if the log is to stay within its room.
  bool is_batch_full() const { return batch_bytes_ >= log_room_ / 8; }
  void commit();
  void roll_back();

  // Sets what the write-ahead log, and pages not yet given back, may take. Not in a transaction.
  void set_log_room(std::uint64_t bytes);

 private:
  // Cuts the file to size, and lets the log start over in the space that it has.
  void try_checkpoint();
  void begin(std::size_t bytes_to_write);

  Database database_;
  double floor_ = 0;
  std::uint64_t log_room_ = 0;
  std::uint64_t batch_bytes_ = 0;
  std::uint64_t peak_bytes_ = 0;  // since the file was last cut to size
};

}  // namespace structcache::server::disk_tier
