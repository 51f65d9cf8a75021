#pragma once

// Compression is told by the bytes alone, since headers and file names are often wrong about it.

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "xml/read/expansion.hpp"
#include "xml/read/likeness.hpp"
#include "xml/read/packed_stream.hpp"
#include "xml/read/read_options.hpp"
#include "xml/read/sample.hpp"

namespace structcache::xml {

// A server may compress a `.gz` file again.
inline constexpr std::size_t max_layers = 2;

// Takes off what compression there is, piece by piece.
class Unpacker {
 public:
  using Sink = std::function<void(std::string_view bytes, bool is_last)>;

  Unpacker(const ReadOptions& options, std::size_t window_bytes, Sink sink);

  // Throws Error with Fault::document_limit, or what the sink throws.
  void feed(std::string_view bytes, bool is_last);

  // After the last piece: whether no layer was damaged or cut short.
  bool is_whole() const;

  std::size_t memory_bytes() const;

 private:
  struct Layer {
    Sample start{0};
    bool is_recognised = false;
    std::optional<PackedStream> stream;  // none if the bytes are not compressed
    std::string unread;
    std::string room;
    RatioGuard guard;
    std::size_t packed = 0;
    std::size_t unpacked = 0;
  };

  void feed_layer(std::size_t number, std::string_view bytes, bool is_last);
  void unpack(std::size_t number, std::string_view bytes, bool is_last);
  void deliver(std::string_view bytes, bool is_last);
  void look_ahead();

  const ReadOptions& options_;
  Sink sink_;  // empty in a dry run
  std::array<Layer, max_layers> layers_;
  RatioGuard overall_guard_;
  std::size_t delivered_ = 0;
  std::string_view first_piece_;  // while it is fed, and until it has had a dry run
};

// What a file looks like once unpacked, from as many of its first bytes as are at hand.
Likeness likeness_when_unpacked(std::string_view bytes, std::string_view content_type);

}  // namespace structcache::xml
