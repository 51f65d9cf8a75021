#pragma once

#include <memory>

#include "server/net/frame_pool.hpp"

namespace structcache::server {

template <typename T>
struct FramePoolAllocator {
  using value_type = T;

  FramePoolAllocator() = default;
  template <typename Other>
  explicit FramePoolAllocator(const FramePoolAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(FramePool::local().take(count * sizeof(T)));
  }
  void deallocate(T* memory, std::size_t count) {
    FramePool::local().give_back(memory, count * sizeof(T));
  }
  bool operator==(const FramePoolAllocator&) const = default;
};

// For what lasts about as long as a fetch. On the heap, new cache entries would take most of the
// room that it leaves, and the rest would be too small to use.
template <typename T, typename... Arguments>
std::shared_ptr<T> make_pooled(Arguments&&... arguments) {
  return std::allocate_shared<T>(FramePoolAllocator<T>(), std::forward<Arguments>(arguments)...);
}

}  // namespace structcache::server
