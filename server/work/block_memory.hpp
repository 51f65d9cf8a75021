#pragma once

#include <span>
#include <utility>

#include "core/bytes.hpp"
#include "server/work/memory_budget.hpp"

namespace structcache::server {

// A body is a row of blocks of this size, in memory and on disk. Only its last may be shorter.
constexpr std::size_t block_size = 256 << 10;

// Whether the block of a body of this length goes without a charge.
bool is_uncharged(std::uint64_t body_length);

// As Bytes::blank, for up to a block. `charge` lasts until the bytes are freed.
//
// Full blocks do not come from the heap, where those of one thread could not serve another. What is
// freed goes back to the system, on a thread of its own.
std::pair<core::Bytes, char*> blank_block(std::size_t size, MemoryBudget::Charge charge);

core::Bytes copy_to_block(std::string_view bytes, MemoryBudget::Charge charge);

// A copy of the last bytes of a body, charged to `budget` if they need be.
core::Bytes copy_to_last_block(std::string_view bytes, std::uint64_t body_length,
                               MemoryBudget& budget);

// A whole body in one piece that carries no charge, for the store to count.
core::Bytes join_blocks(std::span<const core::Bytes> blocks);

// The same bytes, with a charge that lasts as long as any handle made from the result.
core::Bytes charged(const core::Bytes& bytes, MemoryBudget::Charge charge);

}  // namespace structcache::server
