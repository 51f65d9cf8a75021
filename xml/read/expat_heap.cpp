#include "xml/read/expat_heap.hpp"

#include <cstdlib>
#include <utility>

namespace structcache::xml {
namespace {

thread_local ExpatHeap* current_heap = nullptr;

struct alignas(std::max_align_t) BlockHeader {
  std::size_t bytes;
  ExpatHeap* heap;
};

BlockHeader* header_of(void* memory) {
  return memory ? static_cast<BlockHeader*>(memory) - 1 : nullptr;
}

}  // namespace

ExpatHeap::Use::Use(ExpatHeap& heap) : outer_(std::exchange(current_heap, &heap)) {}

ExpatHeap::Use::~Use() {
  current_heap = outer_;
}

const XML_Memory_Handling_Suite* ExpatHeap::suite() {
  static constexpr XML_Memory_Handling_Suite functions = {
      [](std::size_t bytes) { return resize(nullptr, bytes); }, resize, release};
  return &functions;
}

void* ExpatHeap::resize(void* memory, std::size_t bytes) {
  auto* header = header_of(memory);
  auto& heap = header ? *header->heap : *current_heap;
  const auto others = heap.bytes_ - (header ? header->bytes : 0);
  const auto needed = bytes + sizeof(BlockHeader);
  if (needed < bytes || needed > heap.max_bytes_ - others) return nullptr;
  if (!header && heap.blocks_left_ == 0) return nullptr;
  auto* resized = static_cast<BlockHeader*>(std::realloc(header, needed));
  if (!resized) {
    heap.machine_is_exhausted_ = true;
    return nullptr;
  }
  *resized = {needed, &heap};
  if (!memory) --heap.blocks_left_;
  heap.bytes_ = others + needed;
  return resized + 1;
}

void ExpatHeap::release(void* memory) {
  auto* header = header_of(memory);
  if (!header) return;
  header->heap->bytes_ -= header->bytes;
  ++header->heap->blocks_left_;
  std::free(header);
}

}  // namespace structcache::xml
