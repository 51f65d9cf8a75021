#pragma once

#include <cstddef>

#include <expat.h>

namespace structcache::xml {

// Caps what one Expat parser allocates. Expat gathers a whole tag or declaration before it calls a
// handler, so no check in a handler comes early enough.
class ExpatHeap {
 public:
  // Expat passes its allocator no context. So each call that may allocate needs one of these, which
  // names the heap for this thread.
  class Use {
   public:
    explicit Use(ExpatHeap& heap);
    ~Use();
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;

   private:
    ExpatHeap* outer_;
  };

  explicit ExpatHeap(std::size_t max_bytes) : max_bytes_(max_bytes) {}
  ExpatHeap(const ExpatHeap&) = delete;
  ExpatHeap& operator=(const ExpatHeap&) = delete;

  void raise_cap(std::size_t max_bytes) { max_bytes_ = max_bytes; }
  std::size_t bytes() const { return bytes_; }

  // For XML_ParserCreate_MM.
  static const XML_Memory_Handling_Suite* suite();

  // Whether the machine, and not the cap, has refused an allocation.
  bool machine_is_exhausted() const { return machine_is_exhausted_; }

 private:
  static void* resize(void* memory, std::size_t bytes);
  static void release(void* memory);

  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  std::size_t blocks_left_ = 1'000'000;  // Expat takes one for each distinct name
  bool machine_is_exhausted_ = false;
};

}  // namespace structcache::xml
