#pragma once

// Compression is told by the bytes alone, since headers and file names are often wrong about it.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "xml/read/decompressor.hpp"
#include "xml/read/likeness.hpp"

namespace structcache::xml {

struct Unpacked {
  std::string bytes;
  Decompressor::State state = Decompressor::State::unfinished;
};

// Decompresses as much as it can, but stops at the first byte past `max_bytes`. Takes off a second
// layer too, as a server may compress a `.gz` file again. Empty if `bytes` are not compressed.
std::optional<Unpacked> unpack(std::string_view bytes, std::string_view content_type,
                               std::size_t max_bytes);

// What a file looks like once unpacked, from as many of its first bytes as are at hand.
Likeness likeness_when_unpacked(std::string_view bytes, std::string_view content_type);

}  // namespace structcache::xml
