#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string_view>

#include "core/bytes.hpp"

namespace structcache::server {

// Bytes that have been read from a connection and not yet used. It starts small, so that an idle
// connection costs little, and grows while reads fill it.
class ReadBuffer {
 public:
  std::string_view bytes() const { return {data_ + begin_, end_ - begin_}; }
  bool empty() const { return begin_ == end_; }

  // The bytes stay where they are until the next call of `room` or `shrink`.
  void consume(std::size_t count) { begin_ += count; }

  // A handle on some of those bytes. While it lives, reading goes on in other memory.
  core::Bytes share(std::string_view part) const {
    return storage_.slice(part.data() - data_, part.size());
  }

  // Where to read into; never empty.
  std::span<char> room() {
    const auto held = end_ - begin_;
    auto capacity = std::max(storage_.size(), small);
    if (end_ == storage_.size() && !storage_.empty()) capacity = std::max(capacity, large);
    if (held == capacity) capacity *= 2;

    if (capacity != storage_.size() || storage_.is_shared()) {
      auto [other, data] = core::Bytes::blank(capacity);
      std::ranges::copy(bytes(), data);
      storage_ = std::move(other);
      data_ = data;
    } else if (begin_ > 0) {
      std::memmove(data_, data_ + begin_, held);
    }
    begin_ = 0;
    end_ = held;
    return {data_ + end_, capacity - end_};
  }

  void commit(std::size_t count) { end_ += count; }

  // Gives back the memory of a buffer that has grown, if it is empty.
  void shrink() {
    if (empty() && storage_.size() > small) *this = {};
  }

 private:
  static constexpr std::size_t small = 4096;
  static constexpr std::size_t large = 65536;

  core::Bytes storage_;
  char* data_ = nullptr;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

}  // namespace structcache::server
