#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <span>
#include <string_view>

namespace structcache::server {

// Bytes that have been read from a connection and not yet used. It starts small, so that an idle
// connection costs little, and grows while reads fill it.
class ReadBuffer {
 public:
  std::string_view bytes() const { return {storage_.get() + begin_, end_ - begin_}; }
  bool empty() const { return begin_ == end_; }

  // The bytes stay where they are until the next call of `room` or `shrink`.
  void consume(std::size_t count) { begin_ += count; }

  // Where to read into; never empty.
  std::span<char> room() {
    const auto held = end_ - begin_;
    auto capacity = std::max(capacity_, small);
    if (end_ == capacity_ && capacity_ > 0) capacity = std::max(capacity, large);
    if (held == capacity) capacity *= 2;
    if (capacity != capacity_) {
      auto grown = std::make_unique_for_overwrite<Storage>(capacity);
      std::ranges::copy(bytes(), grown.get());
      storage_ = std::move(grown);
    } else if (begin_ > 0) {
      std::memmove(storage_.get(), storage_.get() + begin_, held);
    }
    capacity_ = capacity;
    begin_ = 0;
    end_ = held;
    return {storage_.get() + end_, capacity_ - end_};
  }

  void commit(std::size_t count) { end_ += count; }

  // Gives back the memory of a buffer that has grown, if it is empty.
  void shrink() {
    if (empty() && capacity_ > small) *this = {};
  }

 private:
  using Storage = char[];  // NOLINT(modernize-avoid-c-arrays): a vector would fill it with zeros

  static constexpr std::size_t small = 4096;
  static constexpr std::size_t large = 65536;

  std::unique_ptr<Storage> storage_;
  std::size_t capacity_ = 0;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

}  // namespace structcache::server
