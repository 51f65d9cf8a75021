#include "server/disk/body_reader.hpp"

#include <fcntl.h>

namespace structcache::server::disk_tier {
namespace {

bool is_lack_of_resources(std::error_code error) {
  return error == std::errc::too_many_files_open ||
         error == std::errc::too_many_files_open_in_system || error == std::errc::not_enough_memory;
}

}  // namespace

BodyReader::BodyReader(Catalog& catalog, const Entry& entry)
    : catalog_(catalog),
      id_(entry.id),
      length_(entry.layout.length),
      has_file_(entry.layout.file_bytes > 0),
      blocks_(blocks_of(entry.layout)) {}

std::optional<std::string> BodyReader::read_block(std::size_t number) {
  std::optional<std::string> plain;
  try {
    if (blocks_) plain = restore_block(blocks_->at(number), stored_bytes(blocks_->at(number)));
  } catch (const std::system_error& error) {
    if (is_lack_of_resources(error.code())) return std::nullopt;
  }
  if (!plain) catalog_.remove_damaged(id_);
  return plain;
}

std::optional<std::string> BodyReader::read_all() {
  if (length_ == 0) return "";
  auto body = read_block(0);
  if (body) body->reserve(length_);
  while (body && body->size() < length_) {
    const auto block = read_block(body->size() / block_size);
    if (!block) return std::nullopt;
    *body += *block;
  }
  return body;
}

std::string BodyReader::stored_bytes(const Block& block) {
  if (!has_file_) return catalog_.small_body(id_);
  if (!file_) file_.emplace(catalog_.folder().body(id_), O_RDONLY);
  return file_->read(block.offset, block.stored_size);
}

}  // namespace structcache::server::disk_tier
