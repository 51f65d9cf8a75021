#pragma once

#include <optional>
#include <stdexcept>

#include "server/disk/entry.hpp"
#include "server/disk/file.hpp"

namespace structcache::server::disk_tier {

// The folder belongs to another daemon, or to a later release.
struct FolderRefused : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The names of the tier's files, the lock on them, and their format. It touches no other file.
// Unless noted, a call throws std::system_error if the disk fails it.
class Folder {
 public:
  explicit Folder(const std::filesystem::path& path) : path_(std::filesystem::absolute(path)) {}

  // Makes and locks the folder, unless that is done. Throws FolderRefused, having changed nothing.
  void claim();

  // The format file vouches for the index. Without it, the next start begins with an empty cache.
  bool is_vouched_for() const;
  void vouch();
  // Needs no free space, so it works where the index cannot be written. Does not throw.
  void withdraw_vouching();

  // Leaves an empty file, which nothing vouches for.
  void clear_index();
  void sync_index() const;

  // These never throw, and any thread may call them.
  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path index() const { return path_ / "index.sqlite3"; }
  std::filesystem::path bodies() const { return path_ / "bodies"; }
  std::filesystem::path body(EntryId id) const;
  static std::optional<EntryId> id_of_body(const std::filesystem::path& file);
  void remove_body(EntryId id) const;
  std::uint64_t free_bytes() const;

 private:
  std::filesystem::path format_file() const { return path_ / "cache-format"; }
  std::filesystem::path withdrawn_format_file() const { return path_ / "cache-format.withdrawn"; }
  std::filesystem::path index_log() const { return path_ / "index.sqlite3-wal"; }
  // 0 if the file is missing or garbled.
  std::uint64_t format() const;

  const std::filesystem::path path_;
  std::unique_ptr<File> lock_;
};

}  // namespace structcache::server::disk_tier
