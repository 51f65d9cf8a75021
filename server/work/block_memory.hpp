#pragma once

#include <utility>

#include "core/bytes.hpp"
#include "server/work/memory_budget.hpp"

namespace structcache::server {

// A body is a row of blocks of this size, in memory and on disk. Only its last may be shorter.
constexpr std::size_t block_size = 256 << 10;

// A body this small leaves in one write, and so carries no charge. The store then keeps its very
// bytes: a copy would leave a hole in the heap for each entry.
constexpr std::size_t max_uncharged_body = 4 << 10;

// As Bytes::blank, for up to a block. `charge` lasts until the bytes are freed.
//
// Full blocks do not come from the heap, where those of one thread could not serve another. What is
// freed goes back to the system, on a thread of its own.
std::pair<core::Bytes, char*> blank_block(std::size_t size, MemoryBudget::Charge charge);

core::Bytes copy_to_block(std::string_view bytes, MemoryBudget::Charge charge);

// The same bytes, with a charge that lasts as long as any handle made from the result.
core::Bytes charged(const core::Bytes& bytes, MemoryBudget::Charge charge);

}  // namespace structcache::server
