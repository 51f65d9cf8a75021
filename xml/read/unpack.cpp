#include "xml/read/unpack.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {
namespace {

using StreamState = Decompressor::State;

// Brotli's code tables come before its first output, and can be long.
constexpr std::size_t max_tried_bytes = 256 << 10;

constexpr std::size_t unpacked_block_bytes = 64 << 10;

struct UnpackedStart {
  std::string bytes;
  StreamState state = StreamState::unfinished;
};

// Stops at the first byte past those that tell what a file is.
UnpackedStart unpack_start(std::string_view bytes, Compression compression) {
  PackedStream stream(compression);
  std::array<char, telling_bytes + 1> room;
  std::size_t size = 0;
  while (size < room.size()) {
    const auto more = stream.next(bytes, true, std::span(room).subspan(size));
    if (more.empty()) return {{room.data(), size}, stream.state()};
    size += more.size();
  }
  return {{room.data(), size}};
}

struct Recognition {
  std::optional<Compression> compression;
  bool needs_more = false;  // further bytes may yet show a compression
};

// A format without a signature is known by unpacking to markup, which other bytes do not do.
Recognition try_compression(std::string_view bytes, Compression compression,
                            std::string_view content_type) {
  const auto [start, state] = unpack_start(bytes.substr(0, max_tried_bytes), compression);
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

Unpacker::Unpacker(const ReadOptions& options, std::size_t window_bytes, Sink sink)
    : options_(options), sink_(std::move(sink)) {
  for (auto& layer : layers_) layer.start = Sample(std::min(window_bytes, max_tried_bytes));
}

void Unpacker::feed(std::string_view bytes, bool is_last) {
  if (!layers_.front().is_recognised && layers_.front().start.size() == 0) first_piece_ = bytes;
  feed_layer(0, bytes, is_last);
  first_piece_ = {};
}

bool Unpacker::is_whole() const {
  return std::ranges::all_of(layers_, [](const Layer& layer) {
    return !layer.stream || layer.stream->state() == StreamState::finished;
  });
}

std::size_t Unpacker::memory_bytes() const {
  std::size_t bytes = 0;
  for (const auto& layer : layers_) {
    bytes += layer.start.size() + layer.room.size();
    if (layer.stream) bytes += layer.stream->memory_bytes();
  }
  return bytes;
}

void Unpacker::feed_layer(std::size_t number, std::string_view bytes, bool is_last) {
  if (number == max_layers) {
    deliver(bytes, is_last);
    return;
  }
  auto& layer = layers_.at(number);
  if (!layer.is_recognised) {
    const auto start = layer.start.add(bytes, is_last);
    if (!start) return;
    bytes = *start;
    layer.is_recognised = true;
    if (const auto compression = recognise_compression(bytes, options_.content_type).compression) {
      layer.stream.emplace(*compression);
      layer.guard = RatioGuard(*compression);
      layer.room.resize(unpacked_block_bytes);
    }
  }
  if (layer.stream) {
    unpack(number, bytes, is_last);
  } else {
    deliver(bytes, is_last);
  }
  layer.start.clear();
}

void Unpacker::unpack(std::size_t number, std::string_view bytes, bool is_last) {
  auto& layer = layers_.at(number);
  if (!layer.unread.empty()) bytes = layer.unread += bytes;
  while (true) {
    const auto before = bytes.size();
    const auto block = layer.stream->next(bytes, is_last, layer.room);
    layer.packed += before - bytes.size();
    if (block.empty()) break;
    layer.unpacked += block.size();
    check_decoded_size(layer.unpacked, options_.limits);
    layer.guard.check(layer.packed, layer.unpacked);
    feed_layer(number + 1, block, false);
  }
  layer.unread = std::string(bytes);
  if (layer.stream->state() == StreamState::window_too_large) {
    throw Error(Fault::document_limit,
                fmt::format("the document is compressed with a window of more than {}",
                            describe_size(max_window_bytes)));
  }
  if (is_last) feed_layer(number + 1, {}, true);
}

void Unpacker::deliver(std::string_view bytes, bool is_last) {
  delivered_ += bytes.size();
  check_decoded_size(delivered_, options_.limits);
  if (const auto& outer = layers_.front(); outer.stream) {
    overall_guard_.check(outer.packed, delivered_);
    const bool is_suspect =
        delivered_ > mebibyte && delivered_ / RatioGuard::max_deflate_ratio > outer.packed;
    if (is_suspect && sink_ && !first_piece_.empty()) look_ahead();
  }
  if (sink_) sink_(bytes, is_last);
}

// Unpacking is many times as fast as parsing. So a bomb is found sooner by a dry run.
void Unpacker::look_ahead() {
  constexpr auto enough =
      (RatioGuard::free_bytes + RatioGuard::stretch_bytes) / RatioGuard::max_deflate_ratio;
  Unpacker(options_, enough, nullptr).feed(std::exchange(first_piece_, {}).substr(0, enough), true);
}

Likeness likeness_when_unpacked(std::string_view bytes, std::string_view content_type) {
  std::string unpacked;
  for (std::size_t layer = 0; layer < max_layers; ++layer) {
    const auto [compression, needs_more] = recognise_compression(bytes, content_type);
    if (!compression) {
      const auto likeness = likeness_of_start(bytes, content_type);
      return needs_more && likeness == Likeness::other ? Likeness::too_short : likeness;
    }
    unpacked = unpack_start(bytes, *compression).bytes;
    bytes = unpacked;
  }
  return likeness_of_start(bytes, content_type);
}

}  // namespace structcache::xml
