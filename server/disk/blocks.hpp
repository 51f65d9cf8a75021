#pragma once

// A body's blocks are packed and checked one by one, so that any range of it can be given out
// without reading the rest.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/disk/entry.hpp"
#include "server/work/block_memory.hpp"

namespace structcache::server::disk_tier {

enum class Packing { if_worthwhile, never };

struct Block {
  std::uint64_t offset = 0;  // among the stored bytes
  std::size_t stored_size = 0;
  std::size_t plain_size = 0;  // larger just if the block is packed
  std::uint64_t checksum = 0;
  bool is_present = true;
};

// Where each block of a body lies. They lie in order, whenever they came: a missing one has room
// left for it, and so cannot be packed once it comes.
class BlockTable {
 public:
  // Nothing if the layout contradicts itself.
  static std::optional<BlockTable> of(const Layout& layout);

  // Null if it is missing.
  const Block* find(std::size_t number) const;
  std::size_t present_blocks() const { return present_blocks_; }
  std::uint64_t stored_bytes() const { return stored_bytes_; }

  // Describes a missing block, and gives the bytes to store for it. `add` then enters it.
  std::pair<Block, std::string> prepare(std::size_t number, std::string_view plain,
                                        Packing packing = Packing::if_worthwhile) const;
  void add(std::size_t number, const Block& block);

  // For Layout::blocks.
  std::string notes(std::uint64_t length) const;

 private:
  std::uint64_t end_offset() const {
    return blocks_.empty() ? 0 : blocks_.back().offset + blocks_.back().stored_size;
  }

  std::vector<Block> blocks_;
  std::size_t present_blocks_ = 0;
  std::uint64_t stored_bytes_ = 0;
};

// Nothing if `stored` is not what was written.
std::optional<std::string> restore_block(const Block& block, std::string stored);

}  // namespace structcache::server::disk_tier
