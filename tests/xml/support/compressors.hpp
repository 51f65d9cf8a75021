#pragma once

#include <string>
#include <string_view>

namespace structcache::xml {

// `window_bits` is zlib's: negative for raw deflate, and 16 more for gzip.
std::string deflated(std::string_view bytes, int window_bits, int level = 1);
std::string brotli_packed(std::string_view bytes, int quality = 4, int window_bits = 22);
std::string zstd_packed(std::string_view bytes);
std::string xz_packed(std::string_view bytes);

}  // namespace structcache::xml
