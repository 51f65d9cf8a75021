#include "xml/read/expat_heap.hpp"

#include <cstdlib>
#include <utility>

namespace structcache::xml {
namespace {

// Expat passes its allocator no context.
thread_local ExpatHeap* current_heap = nullptr;

struct alignas(std::max_align_t) BlockHeader {
  std::size_t bytes;
};

BlockHeader* header_of(void* memory) {
  return memory ? static_cast<BlockHeader*>(memory) - 1 : nullptr;
}

}  // namespace

ExpatHeap::ExpatHeap(std::size_t max_bytes)
    : bytes_left_(max_bytes), outer_(std::exchange(current_heap, this)) {}

ExpatHeap::~ExpatHeap() {
  current_heap = outer_;
}

const XML_Memory_Handling_Suite* ExpatHeap::suite() {
  static constexpr XML_Memory_Handling_Suite functions = {
      [](std::size_t bytes) { return resize(nullptr, bytes); }, resize, release};
  return &functions;
}

void* ExpatHeap::resize(void* memory, std::size_t bytes) {
  auto* header = header_of(memory);
  const auto available = current_heap->bytes_left_ + (header ? header->bytes : 0);
  const auto needed = bytes + sizeof(BlockHeader);
  if (needed < bytes || needed > available) return nullptr;
  if (!header && current_heap->blocks_left_ == 0) return nullptr;
  auto* resized = static_cast<BlockHeader*>(std::realloc(header, needed));
  if (!resized) {
    current_heap->machine_is_exhausted_ = true;
    return nullptr;
  }
  resized->bytes = needed;
  if (!memory) --current_heap->blocks_left_;
  current_heap->bytes_left_ = available - needed;
  return resized + 1;
}

void ExpatHeap::release(void* memory) {
  auto* header = header_of(memory);
  if (!header) return;
  current_heap->bytes_left_ += header->bytes;
  ++current_heap->blocks_left_;
  std::free(header);
}

}  // namespace structcache::xml
