#pragma once

// What containers take from the heap, the allocator's own overhead included.

#include <cstddef>
#include <string>
#include <vector>

namespace structcache::xml {

constexpr std::size_t heap_block(std::size_t bytes) {
  return bytes == 0 ? 0 : bytes + 16;
}

inline std::size_t heap_size(const std::string& text) {
  const bool held_in_place = text.capacity() == std::string().capacity();
  return held_in_place ? 0 : heap_block(text.capacity() + 1);
}

// Leaves out what the items hold in turn.
template <typename Item>
std::size_t heap_size(const std::vector<Item>& items) {
  return heap_block(items.capacity() * sizeof(Item));
}

}  // namespace structcache::xml
