#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "xml/read/decompressor.hpp"

namespace structcache::xml {

std::optional<Compression> compression_by_signature(std::string_view bytes);

// One layer of compression. It may be several streams in a row; anything else after one is ignored.
class PackedStream {
 public:
  explicit PackedStream(Compression compression)
      : compression_(compression), decompressor_(Decompressor::of(compression)) {}

  // Unpacks some of `input` into `room`, and takes that off `input`. Empty once it can do no more.
  // Unless the input `is_last`, it may then leave the first bytes of a signature.
  std::string_view next(std::string_view& input, bool is_last, std::span<char> room);

  Decompressor::State state() const { return state_; }
  std::size_t memory_bytes() const { return decompressor_->memory_bytes(); }

 private:
  Compression compression_;
  std::unique_ptr<Decompressor> decompressor_;
  Decompressor::State state_ = Decompressor::State::unfinished;
  bool is_over_ = false;
};

}  // namespace structcache::xml
