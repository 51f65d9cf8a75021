#include "tests/xml/support/compressors.hpp"

#include <cstdint>

#include <brotli/encode.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

namespace structcache::xml {
namespace {

// `compress` gets the input, the output and its size, and sets that to what it has used.
template <typename Compress>
std::string packed_by(std::string_view bytes, const Compress& compress) {
  std::string packed(bytes.size() + bytes.size() / 4 + 1024, '\0');
  auto size = packed.size();
  compress(reinterpret_cast<const std::uint8_t*>(bytes.data()),
           reinterpret_cast<std::uint8_t*>(packed.data()), size);
  return packed.substr(0, size);
}

}  // namespace

std::string deflated(std::string_view bytes, int window_bits, int level) {
  return packed_by(bytes, [&](auto* in, auto* out, std::size_t& size) {
    z_stream stream{.next_in = in,
                    .avail_in = static_cast<uInt>(bytes.size()),
                    .next_out = out,
                    .avail_out = static_cast<uInt>(size)};
    deflateInit2(&stream, level, Z_DEFLATED, window_bits, 8, Z_DEFAULT_STRATEGY);
    deflate(&stream, Z_FINISH);
    size = stream.total_out;
    deflateEnd(&stream);
  });
}

std::string brotli_packed(std::string_view bytes, int quality, int window_bits) {
  return packed_by(bytes, [&](auto* in, auto* out, std::size_t& size) {
    BrotliEncoderCompress(quality, window_bits, BROTLI_MODE_GENERIC, bytes.size(), in, &size, out);
  });
}

std::string zstd_packed(std::string_view bytes) {
  return packed_by(bytes, [&](auto* in, auto* out, std::size_t& size) {
    size = ZSTD_compress(out, size, in, bytes.size(), 1);
  });
}

std::string xz_packed(std::string_view bytes) {
  return packed_by(bytes, [&](auto* in, auto* out, std::size_t& size) {
    std::size_t used = 0;
    lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, nullptr, in, bytes.size(), out, &used, size);
    size = used;
  });
}

}  // namespace structcache::xml
