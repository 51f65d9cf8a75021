#pragma once

#include <cstddef>

#include <expat.h>

namespace structcache::xml {

// Caps what Expat allocates on this thread while the object lives. Expat gathers a whole tag or
// declaration before it calls a handler, so no check in a handler comes early enough.
class ExpatHeap {
 public:
  explicit ExpatHeap(std::size_t max_bytes);
  ~ExpatHeap();
  ExpatHeap(const ExpatHeap&) = delete;
  ExpatHeap& operator=(const ExpatHeap&) = delete;

  // For XML_ParserCreate_MM.
  static const XML_Memory_Handling_Suite* suite();

  // Whether the machine, and not the cap, has refused an allocation.
  bool machine_is_exhausted() const { return machine_is_exhausted_; }

 private:
  static void* resize(void* memory, std::size_t bytes);
  static void release(void* memory);

  std::size_t bytes_left_;
  std::size_t blocks_left_ = 1'000'000;  // Expat takes one for each distinct name
  bool machine_is_exhausted_ = false;
  ExpatHeap* outer_;
};

}  // namespace structcache::xml
