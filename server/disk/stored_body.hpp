#pragma once

#include <atomic>
#include <mutex>

#include "server/disk/blocks.hpp"
#include "server/disk/catalog.hpp"

namespace structcache::server::disk_tier {

// The checked blocks of one body, written within the budget. What is not entered leaves nothing
// behind. While it is open, its entry may be removed without harm to it.
//
// Any thread may read, and one thread write. No call throws.
class StoredBody {
 public:
  // For a coming entry.
  explicit StoredBody(Catalog& catalog) : catalog_(catalog), id_(catalog.next_id()) {}
  StoredBody(Catalog& catalog, const Entry& entry);
  StoredBody(const StoredBody&) = delete;
  ~StoredBody();

  // These do not wait for the disk.
  bool has(std::size_t number) const;
  std::size_t present_blocks() const;

  // Gives nothing on failure, and removes the entry if it is damaged.
  std::optional<std::string> read_block(std::size_t number);

  // False if the body cannot be kept, now and from now on. An entry that gains a block is taken out
  // of the catalog until it is entered again.
  bool write_block(std::size_t number, std::string_view plain);

  // Gives `entry` this body, and puts it in the catalog in place of its rivals.
  void enter(Entry entry, std::uint64_t length);

  void open();
  void close();

 private:
  // Throws std::system_error.
  std::shared_ptr<File> file(int flags = 0);
  bool withdraw_entry();
  bool write_to_file(const Block& block, std::string_view stored);

  Catalog& catalog_;
  std::atomic<EntryId> id_;
  std::atomic<bool> is_entered_ = false;
  std::atomic<bool> has_file_ = false;
  bool has_failed_ = false;
  std::string small_body_;  // until it is entered

  mutable std::mutex table_mutex_;  // never held while waiting for the disk
  BlockTable table_;
  std::mutex file_mutex_;
  std::shared_ptr<File> file_;
};

}  // namespace structcache::server::disk_tier
