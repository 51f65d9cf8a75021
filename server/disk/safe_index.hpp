#pragma once

#include <atomic>
#include <unordered_map>

#include "server/disk/folder.hpp"
#include "server/disk/index.hpp"
#include "server/disk/key_filter.hpp"
#include "server/disk/warning.hpp"

namespace structcache::server::disk_tier {

// The index, made safe against a disk that fails. An addition that cannot be written is forgotten.
// A removal takes effect at once, and is written when that is possible. An index that cannot be
// read is replaced by an empty one, or by none.
//
// For one thread at a time, except where noted. Only the constructor throws, a FolderRefused.
class SafeIndex {
 public:
  SafeIndex(const std::filesystem::path& folder, std::uint64_t capacity);

  // Gives what `query` makes of the index, or an empty value. The index may still hold entries that
  // are removed.
  template <typename Query>
  auto read(Query query) -> decltype(query(std::declval<Index&>())) {
    try {
      if (index_) return query(*index_);
    } catch (const SqliteError& error) {
      replace_index(error.what());
    }
    return {};
  }
  bool is_removed(EntryId id) const { return removed_.contains(id); }
  bool has(EntryId id) { return summary(id).has_value(); }

  // Whether it is worth trying to write. If not, it counts a failed write.
  bool expect_writable();
  // For a change that neither adds nor removes an entry, and that may be lost.
  void amend(const std::function<void(Index&)>& change);
  // Takes charge of the body's file.
  void add(const Entry& entry, std::string_view small_body);
  // Deletes the body's file too. False if there was no such entry.
  bool remove(EntryId id);

  // From now on the changes so far outlast the process; after `sync`, the machine too.
  void commit();
  void sync();
  // Tries again what has failed: to open the folder, or to write removals.
  void recover();

  // Whether files may have been left behind since this was last asked.
  bool take_need_for_sweep() { return index_ && std::exchange(needs_sweep_, false); }
  // The highest id that there was at the start.
  EntryId last_inherited_id() const { return last_inherited_id_; }

  // Any thread may call these.
  const Folder& folder() const { return folder_; }
  bool may_have(std::string_view key) const { return filter_.may_have(KeyFilter::hash(key)); }
  void note_failed_write(std::string_view cause);
  std::uint64_t responses() const { return responses_; }
  std::uint64_t page_files() const { return page_files_; }
  std::uint64_t file_bytes() const { return file_bytes_; }
  std::uint64_t failed_writes() const { return failed_writes_; }

 private:
  void open();
  void start_afresh();
  void replace_index(std::string_view cause);
  void close_index();
  void give_up(std::string_view cause);

  std::optional<Summary> summary(EntryId id);
  void count_in(const Summary& entry);
  void count_out(const Summary& entry);
  void erase(EntryId id);

  void attempt(const std::function<void()>& writing);
  void commit_batch();
  void undo_batch(std::string_view cause);
  void warn_of_fault(std::string_view cause);

  Folder folder_;
  std::optional<Index> index_;
  KeyFilter filter_;  // has every row that the index has, or would have after a roll-back
  EntryId last_inherited_id_ = 0;

  std::unordered_map<EntryId, Summary> removed_;  // until that is committed
  std::vector<Summary> added_in_batch_;
  std::vector<EntryId> erased_in_batch_;
  std::string fault_;  // why there is no index, or why it is behind with removals
  bool needs_sweep_ = true;

  std::atomic<std::uint64_t> responses_ = 0;
  std::atomic<std::uint64_t> page_files_ = 0;
  std::atomic<std::uint64_t> file_bytes_ = 0;
  std::atomic<std::uint64_t> failed_writes_ = 0;
  Warning fault_warning_;
  Warning replacement_warning_;
};

}  // namespace structcache::server::disk_tier
