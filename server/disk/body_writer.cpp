#include "server/disk/body_writer.hpp"

#include <fcntl.h>
#include <xxhash.h>

#include "server/disk/blocks.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t largest_body_in_index = 32 << 10;

// Whole blocks of the file system, and a place in the folder.
std::uint64_t disk_taken_by_file(std::uint64_t size) {
  return (size + 4095) / 4096 * 4096 + 64;
}

}  // namespace

BodyWriter::~BodyWriter() {
  if (holds_reservation_) catalog_.release(id_);
}

bool BodyWriter::write(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at += block_size) {
    auto stored = append_block(layout_, bytes.substr(at, block_size));
    if (layout_.length < block_size && stored.size() <= largest_body_in_index) {
      small_body_ = std::move(stored);
    } else if (!write_to_file(stored)) {
      return false;
    }
  }
  return true;
}

void BodyWriter::enter(Entry entry) {
  entry.id = id_;
  entry.layout = std::move(layout_);
  if (entry.version.content_size == 0) entry.version.content_size = entry.layout.length;
  // A refresh knows its content by the digest. The store's own are odd, so these cannot clash.
  if (entry.version.digest == 0) {
    const auto& blocks = entry.layout.blocks;
    entry.version.digest = XXH3_64bits(blocks.data(), blocks.size()) << 2 | 2;
  }
  catalog_.add(entry, small_body_);
  holds_reservation_ = false;
}

bool BodyWriter::write_to_file(std::string_view stored) {
  written_ += stored.size();
  layout_.file_bytes = disk_taken_by_file(written_);
  holds_reservation_ = true;
  if (!catalog_.reserve(id_, layout_.file_bytes)) return false;
  try {
    if (!file_) file_.emplace(catalog_.folder().body(id_), O_WRONLY | O_CREAT | O_EXCL);
    file_->write(stored);
    return true;
  } catch (const std::system_error& error) {
    catalog_.note_failed_write(error.code().message());
    return false;
  }
}

}  // namespace structcache::server::disk_tier
