#include "xml/read/packed_stream.hpp"

#include <algorithm>

namespace structcache::xml {

std::optional<Compression> compression_by_signature(std::string_view bytes) {
  if (bytes.starts_with("\x1F\x8B")) return Compression::gzip;
  if (bytes.starts_with("\xFD\x37zX")) return Compression::xz;
  const bool is_skippable_frame =
      bytes.size() >= 4 && (bytes[0] & 0xF0) == 0x50 && bytes.substr(1, 3) == "*M\x18";
  if (is_skippable_frame || bytes.starts_with("(\xB5/\xFD")) return Compression::zstd;
  // zlib's other headers can be the start of a text, as `HK` and `x^` are.
  const auto start = bytes.substr(0, 2);
  if (start == "x\x01" || start == "x\x9C" || start == "x\xDA") return Compression::zlib;
  return std::nullopt;
}

std::string_view PackedStream::next(std::string_view& input, bool is_last, std::span<char> room) {
  using enum Decompressor::State;
  constexpr std::size_t signature_bytes = 4;
  // Brotli fills its whole window before it gives anything out, unless its input runs dry.
  constexpr std::size_t slice_bytes = 4096;
  while (!is_over_) {
    if (state_ == finished) {
      if (compression_ == Compression::xz) {
        input.remove_prefix(std::min(input.find_first_not_of('\0'), input.size()));
      }
      if (input.size() < signature_bytes && !is_last) return {};
      is_over_ = compression_by_signature(input) != compression_;
      if (is_over_) break;
      decompressor_->restart();
    }
    auto slice = input.substr(0, slice_bytes);
    const auto offered = slice.size();
    auto left = room;
    state_ = decompressor_->advance(slice, left);
    is_over_ = state_ != unfinished && state_ != finished;
    input.remove_prefix(offered - slice.size());
    if (offered == 0 || left.size() < room.size()) return {room.data(), left.data()};
  }
  input = {};
  return {};
}

}  // namespace structcache::xml
