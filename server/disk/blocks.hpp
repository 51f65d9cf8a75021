#pragma once

// A body is cut into blocks that are packed and checked one by one, so that any range of it can be
// given out without reading the rest.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/disk/entry.hpp"

namespace structcache::server::disk_tier {

constexpr std::size_t block_size = 256 << 10;

struct Block {
  std::uint64_t offset = 0;  // among the stored bytes
  std::size_t stored_size = 0;
  std::size_t plain_size = 0;  // larger just if the block is packed
  std::uint64_t checksum = 0;
};

// Adds a block to `layout`, and gives the bytes to store. Only the last may be short of the full
// size, and none may be empty.
std::string append_block(Layout& layout, std::string_view plain);

// Nothing if the layout contradicts itself.
std::optional<std::vector<Block>> blocks_of(const Layout& layout);

// Nothing if `stored` is not what was written.
std::optional<std::string> restore_block(const Block& block, std::string stored);

}  // namespace structcache::server::disk_tier
