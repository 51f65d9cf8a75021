#include "tests/e2e/support/codings.hpp"

#include <array>
#include <stdexcept>

#include <brotli/decode.h>
#include <zlib.h>
#include <zstd.h>

namespace structcache::e2e {
namespace {

constexpr int gzip_window_bits = 15 + 16;

}  // namespace

std::string gzip(const std::string& text, std::size_t times) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, gzip_window_bits, 8, Z_DEFAULT_STRATEGY);
  std::string packed;
  std::array<Bytef, 65536> block{};
  for (std::size_t i = 1; i <= times; ++i) {
    stream.next_in = reinterpret_cast<const Bytef*>(text.data());
    stream.avail_in = static_cast<uInt>(text.size());
    do {
      stream.next_out = block.data();
      stream.avail_out = block.size();
      deflate(&stream, i == times ? Z_FINISH : Z_NO_FLUSH);
      packed.append(block.data(), stream.next_out);
    } while (stream.avail_out == 0);
  }
  deflateEnd(&stream);
  return packed;
}

std::string decode(const std::string& coding, const std::string& bytes) {
  std::string text(1 << 20, '\0');
  auto size = text.size();
  const auto* input = reinterpret_cast<const Bytef*>(bytes.data());
  auto* output = reinterpret_cast<Bytef*>(text.data());
  bool is_sound = false;
  if (coding == "br") {
    is_sound = BrotliDecoderDecompress(bytes.size(), input, &size, output) ==
               BROTLI_DECODER_RESULT_SUCCESS;
  } else if (coding == "zstd") {
    size = ZSTD_decompress(output, size, input, bytes.size());
    is_sound = ZSTD_isError(size) == 0;
  } else if (coding == "gzip") {
    z_stream stream{.next_in = input,
                    .avail_in = static_cast<uInt>(bytes.size()),
                    .next_out = output,
                    .avail_out = static_cast<uInt>(size)};
    inflateInit2(&stream, gzip_window_bits);
    is_sound = inflate(&stream, Z_FINISH) == Z_STREAM_END;
    size = stream.total_out;
    inflateEnd(&stream);
  }
  if (!is_sound) throw std::runtime_error("the content is not " + coding);
  return text.substr(0, size);
}

std::string repeat(const std::string& text, std::size_t times) {
  std::string repeated;
  repeated.reserve(text.size() * times);
  for (std::size_t i = 0; i < times; ++i) repeated += text;
  return repeated;
}

}  // namespace structcache::e2e
