#include "xml/read/unpack.hpp"

#include <algorithm>
#include <array>

namespace structcache::xml {
namespace {

using StreamState = Decompressor::State;

constexpr int max_layers = 2;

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

// Whether another stream follows one that has ended. Anything else there is ignored.
bool skip_to_next_stream(std::string_view& rest, Compression compression) {
  if (compression == Compression::xz) {
    rest.remove_prefix(std::min(rest.find_first_not_of('\0'), rest.size()));
  }
  return compression_by_signature(rest) == compression;
}

Unpacked unpack_layer(std::string_view bytes, Compression compression, std::size_t max_bytes) {
  // Brotli fills its whole window before it gives anything out, unless its input runs dry.
  constexpr std::size_t slice_bytes = 4096;
  const auto decompressor = Decompressor::of(compression);
  Unpacked result;
  std::array<char, 65536> block;
  while (result.state == StreamState::unfinished) {
    const auto space = std::min(block.size() - 1, max_bytes - result.bytes.size()) + 1;
    std::span room(block.data(), space);
    auto slice = bytes.substr(0, slice_bytes);
    const auto offered = slice.size();
    result.state = decompressor->advance(slice, room);
    bytes.remove_prefix(offered - slice.size());
    result.bytes.append(block.data(), space - room.size());
    if (result.bytes.size() > max_bytes) return {std::move(result.bytes)};
    if (result.state == StreamState::finished && skip_to_next_stream(bytes, compression)) {
      decompressor->restart();
      result.state = StreamState::unfinished;
    }
    if (offered == 0 && room.size() == space) break;
  }
  return result;
}

struct Recognition {
  std::optional<Compression> compression;
  bool needs_more = false;  // further bytes may yet show a compression
};

// A format without a signature is known by unpacking to markup, which other bytes do not do.
Recognition try_compression(std::string_view bytes, Compression compression,
                            std::string_view content_type) {
  // Brotli's code tables come before its first output, and can be long.
  constexpr std::size_t max_tried_bytes = 256 << 10;
  const auto [start, state] =
      unpack_layer(bytes.substr(0, max_tried_bytes), compression, telling_bytes);
  const bool is_sound = state != StreamState::damaged;
  if (start.starts_with("<?xml ") || (is_sound && compression_by_signature(start))) {
    return {compression};
  }
  const auto likeness = is_sound ? likeness_of_start(start, content_type) : Likeness::other;
  if (likeness == Likeness::other) return {};
  if (likeness != Likeness::too_short || start.size() > telling_bytes) return {compression};
  return {.needs_more = state == StreamState::unfinished && bytes.size() < max_tried_bytes};
}

Recognition recognise_compression(std::string_view bytes, std::string_view content_type) {
  if (const auto compression = compression_by_signature(bytes)) return {compression};
  // A lone `<` proves nothing: raw deflate can start with that byte.
  if (bytes.starts_with("<?xml")) return {};
  bool needs_more = false;
  for (const auto compression :
       {Compression::zlib, Compression::raw_deflate, Compression::brotli}) {
    const auto tried = try_compression(bytes, compression, content_type);
    if (tried.compression) return tried;
    needs_more = needs_more || tried.needs_more;
  }
  return {.needs_more = needs_more};
}

}  // namespace

std::optional<Unpacked> unpack(std::string_view bytes, std::string_view content_type,
                               std::size_t max_bytes) {
  std::optional<Unpacked> outer;
  for (int layer = 0; layer < max_layers && (!outer || bytes.size() <= max_bytes); ++layer) {
    const auto compression = recognise_compression(bytes, content_type).compression;
    if (!compression) break;
    auto inner = unpack_layer(bytes, *compression, max_bytes);
    if (outer && outer->state != StreamState::finished) inner.state = outer->state;
    outer = std::move(inner);
    bytes = outer->bytes;
  }
  return outer;
}

Likeness likeness_when_unpacked(std::string_view bytes, std::string_view content_type) {
  std::string unpacked;
  for (int layer = 0; layer < max_layers; ++layer) {
    const auto [compression, needs_more] = recognise_compression(bytes, content_type);
    if (!compression) {
      const auto likeness = likeness_of_start(bytes, content_type);
      return needs_more && likeness == Likeness::other ? Likeness::too_short : likeness;
    }
    unpacked = unpack_layer(bytes, *compression, telling_bytes).bytes;
    bytes = unpacked;
  }
  return likeness_of_start(bytes, content_type);
}

}  // namespace structcache::xml
