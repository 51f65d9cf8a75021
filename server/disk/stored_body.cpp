#include "server/disk/stored_body.hpp"

#include <fcntl.h>
#include <xxhash.h>

#include "server/disk/edits.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t largest_body_in_index = 32 << 10;

// Whole blocks of the file system, and a place in the folder.
std::uint64_t disk_taken_by_file(std::uint64_t size) {
  return (size + 4095) / 4096 * 4096 + 64;
}

bool is_lack_of_resources(std::error_code error) {
  return error == std::errc::too_many_files_open ||
         error == std::errc::too_many_files_open_in_system || error == std::errc::not_enough_memory;
}

}  // namespace

StoredBody::StoredBody(Catalog& catalog, const Entry& entry)
    : catalog_(catalog),
      id_(entry.id),
      is_entered_(true),
      has_file_(entry.layout.file_bytes > 0),
      table_(BlockTable::of(entry.layout).value_or(BlockTable())) {}

StoredBody::~StoredBody() {
  if (has_file_ && !is_entered_) catalog_.release(id_);
}

std::uint64_t StoredBody::stored_bytes() const {
  const std::scoped_lock lock(table_mutex_);
  return table_.stored_bytes();
}

bool StoredBody::has(std::size_t number) const {
  const std::scoped_lock lock(table_mutex_);
  return table_.find(number) != nullptr;
}

std::size_t StoredBody::present_blocks() const {
  const std::scoped_lock lock(table_mutex_);
  return table_.present_blocks();
}

std::optional<std::string> StoredBody::read_block(std::size_t number) {
  std::optional<Block> block;
  {
    const std::scoped_lock lock(table_mutex_);
    if (const auto* found = table_.find(number)) block = *found;
  }
  std::optional<std::string> plain;
  try {
    if (block) {
      plain = restore_block(*block, has_file_ ? file()->read(block->offset, block->stored_size)
                                              : catalog_.small_body(id_));
    }
  } catch (const std::system_error& error) {
    if (is_lack_of_resources(error.code())) return std::nullopt;
  }
  if (!plain) catalog_.remove_damaged(id_);
  return plain;
}

std::optional<std::string> StoredBody::read_unchecked(std::uint64_t offset, std::size_t size) {
  {
    const std::scoped_lock lock(table_mutex_);
    if (offset > table_.stored_bytes() || size > table_.stored_bytes() - offset)
      return std::nullopt;
  }
  std::string bytes;
  if (has_file_) {
    try {
      bytes = file()->read(offset, size);
    } catch (const std::system_error&) {
      return std::nullopt;
    }
  } else {
    const std::scoped_lock lock(file_mutex_);
    if (unchecked_body_.empty()) unchecked_body_ = catalog_.small_body(id_);
    if (offset <= unchecked_body_.size()) bytes = unchecked_body_.substr(offset, size);
  }
  return bytes.size() == size ? std::optional(std::move(bytes)) : std::nullopt;
}

void StoredBody::discard() {
  std::size_t number = 0;
  while (has(number) && read_block(number)) ++number;
  catalog_.remove(id_);
}

bool StoredBody::write_block(std::size_t number, std::string_view plain) {
  if (has(number)) return true;
  has_failed_ = has_failed_ || (is_entered_ && !withdraw_entry());
  if (has_failed_) return false;

  // Only this thread changes the table, so it may read it without the lock.
  auto [block, stored] = table_.prepare(number, plain, packing_);
  if (number == 0 && plain.size() < block_size && stored.size() <= largest_body_in_index) {
    small_body_ = std::move(stored);
  } else if (!write_to_file(block, stored)) {
    has_failed_ = true;
    return false;
  }
  const std::scoped_lock lock(table_mutex_);
  table_.add(number, block);
  return true;
}

void StoredBody::enter(Entry entry, std::uint64_t length) {
  if (is_entered_ || !clear_way_for(catalog_, entry) || has_failed_ ||
      (length > 0 && table_.present_blocks() == 0)) {
    return;
  }
  entry.id = id_;
  entry.layout = {length, has_file_ ? disk_taken_by_file(table_.stored_bytes()) : 0,
                  table_.notes(length)};
  if (entry.version.content_size == 0) entry.version.content_size = length;
  // A refresh knows its content by the digest. Those of content are odd, so these cannot clash.
  if (entry.version.digest == 0) {
    const auto& blocks = entry.layout.blocks;
    entry.version.digest = XXH3_64bits(blocks.data(), blocks.size()) << 2 | 2;
  }
  catalog_.add(entry, std::exchange(small_body_, {}));
  is_entered_ = true;
}

void StoredBody::open() {
  try {
    if (has_file_) file();
  } catch (const std::system_error&) {
    return;  // Its next read will say so.
  }
}

void StoredBody::close() {
  const std::scoped_lock lock(file_mutex_);
  file_.reset();
}

std::shared_ptr<File> StoredBody::file(int flags) {
  const std::scoped_lock lock(file_mutex_);
  if (file_) return file_;
  const auto path = catalog_.folder().body(id_);
  try {
    file_ = std::make_shared<File>(path, O_RDWR | flags);
  } catch (const std::system_error&) {
    if (flags != 0) throw;
    // The disk may have become read-only.
    file_ = std::make_shared<File>(path, O_RDONLY);
  }
  return file_;
}

// Under a new name the file outlasts the removal of its entry. A crash from here on loses both.
bool StoredBody::withdraw_entry() {
  const EntryId old_id = id_;
  {
    const std::scoped_lock lock(file_mutex_);
    const auto new_id = catalog_.next_id();
    std::error_code is_gone;
    std::filesystem::rename(catalog_.folder().body(old_id), catalog_.folder().body(new_id),
                            is_gone);
    if (is_gone) return false;
    id_ = new_id;
  }
  is_entered_ = false;
  catalog_.remove(old_id);
  return true;
}

bool StoredBody::write_to_file(const Block& block, std::string_view stored) {
  const bool is_new = !has_file_.exchange(true);
  if (!catalog_.reserve(id_, disk_taken_by_file(table_.stored_bytes() + stored.size())))
    return false;
  try {
    file(is_new ? O_CREAT | O_EXCL : 0)->write(block.offset, stored);
    return true;
  } catch (const std::system_error& error) {
    catalog_.note_failed_write(error.code().message());
    return false;
  }
}

}  // namespace structcache::server::disk_tier
