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
  explicit StoredBody(Catalog& catalog, Packing packing = Packing::if_worthwhile)
      : catalog_(catalog), packing_(packing), id_(catalog.next_id()) {}
  StoredBody(Catalog& catalog, const Entry& entry);
  StoredBody(const StoredBody&) = delete;
  ~StoredBody();

  // These do not wait for the disk.
  bool has(std::size_t number) const;
  std::size_t present_blocks() const;
  std::uint64_t stored_bytes() const;

  // Gives nothing on failure, and removes the entry if it is damaged.
  std::optional<std::string> read_block(std::size_t number);

  // For a whole body that was not packed, and has checksums of its own. Gives nothing unless all of
  // these bytes are there.
  std::optional<std::string> read_unchecked(std::uint64_t offset, std::size_t size);

  // Removes its entry, as a damaged one if a block fails its check.
  void discard();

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
  const Packing packing_ = Packing::if_worthwhile;
  std::atomic<EntryId> id_;
  std::atomic<bool> is_entered_ = false;
  std::atomic<bool> has_file_ = false;
  bool has_failed_ = false;
  std::string small_body_;  // until it is entered

  mutable std::mutex table_mutex_;  // never held while waiting for the disk
  BlockTable table_;
  std::mutex file_mutex_;
  std::shared_ptr<File> file_;
  std::string unchecked_body_;  // in place of a file, once it has been read from the index
};

}  // namespace structcache::server::disk_tier
