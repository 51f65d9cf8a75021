#pragma once

#include "server/disk/blocks.hpp"
#include "server/disk/catalog.hpp"

namespace structcache::server::disk_tier {

// Gives the checked bytes of an entry's body. Once it has read a block, the entry may be removed
// without harm to it. Every call but the constructor waits for the disk.
class BodyReader {
 public:
  BodyReader(Catalog& catalog, const Entry& entry);

  std::uint64_t length() const { return length_; }

  // These give nothing on failure, and remove the entry if it is damaged.
  std::optional<std::string> read_block(std::size_t number);
  std::optional<std::string> read_all();

 private:
  std::string stored_bytes(const Block& block);

  Catalog& catalog_;
  const EntryId id_;
  const std::uint64_t length_;
  const bool has_file_;
  const std::optional<std::vector<Block>> blocks_;
  std::optional<File> file_;
};

}  // namespace structcache::server::disk_tier
