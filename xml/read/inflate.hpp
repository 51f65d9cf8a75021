#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace structcache::xml {

struct Inflated {
  std::string bytes;
  bool whole = false;  // false if the stream is damaged, cut short, or larger than was asked for
};

// Whether `bytes` start as a gzip or zlib stream does.
bool is_compressed(std::string_view bytes);

// Inflates as much as it can, but stops at the first byte past `max_bytes`. Takes off a second
// layer too, as a server may compress a `.gz` file again.
Inflated decompress(std::string_view bytes, std::size_t max_bytes);

}  // namespace structcache::xml
