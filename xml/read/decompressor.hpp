#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace structcache::xml {

enum class Compression { gzip, zlib, raw_deflate, brotli, zstd, xz };

// The most history that a stream may ask a decompressor to keep: that of `zstd --ultra -22`.
inline constexpr std::size_t max_window_bytes = std::size_t{128} << 20;

// Undoes one compressed stream, piece by piece.
class Decompressor {
 public:
  enum class State { unfinished, finished, damaged, window_too_large };

  static std::unique_ptr<Decompressor> of(Compression compression);

  Decompressor() = default;
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  virtual ~Decompressor() = default;

  // Goes on until `input` is used up, `room` is full or the stream ends. Takes what it has read
  // and written off their starts. Throws std::bad_alloc.
  virtual State advance(std::string_view& input, std::span<char>& room) = 0;

  // Gets ready for another stream, in the formats that let streams follow each other.
  virtual void restart() {}

  // Mostly its window.
  virtual std::size_t memory_bytes() const = 0;
};

}  // namespace structcache::xml
