#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <utility>

namespace structcache::server {

// Keeps some coroutine frames of each size for this thread's next tasks. A request makes a dozen,
// many too large for the allocator's own quick path.
class FramePool {
 public:
  static FramePool& local() {
    thread_local FramePool pool;
    return pool;
  }

  ~FramePool() {
    for (auto& shelf : shelves_) {
      while (shelf.first) ::operator delete(std::exchange(shelf.first, shelf.first->next));
    }
  }

  void* take(std::size_t size) {
    const auto index = size / step;
    if (index >= shelves_.size()) return ::operator new(size);
    auto& shelf = shelves_[index];
    if (!shelf.first) return ::operator new((index + 1) * step);
    --shelf.count;
    return std::exchange(shelf.first, shelf.first->next);
  }

  void give_back(void* frame, std::size_t size) {
    const auto index = size / step;
    if (index >= shelves_.size() || shelves_[index].count == max_kept) {
      ::operator delete(frame);
      return;
    }
    auto& shelf = shelves_[index];
    shelf.first = new (frame) Spare{shelf.first};
    ++shelf.count;
  }

 private:
  struct Spare {
    Spare* next;
  };

  struct Shelf {
    Spare* first = nullptr;
    std::size_t count = 0;
  };

  static constexpr std::size_t step = 64;
#ifdef __SANITIZE_ADDRESS__
  static constexpr std::size_t max_kept = 0;  // so that a use after the end is caught
#else
  static constexpr std::size_t max_kept = 256;
#endif

  std::array<Shelf, 64> shelves_;
};

}  // namespace structcache::server
