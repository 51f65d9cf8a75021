#include "core/answers/coding.hpp"

#include <array>
#include <new>

#include <brotli/encode.h>
#include <zlib.h>
#include <zstd.h>

#include "core/http/negotiation.hpp"

namespace structcache::core {
namespace {

// In the order of `Coding`, which is also the order of preference: br is smallest on short text.
constexpr std::array<std::string_view, 4> coding_names = {"br", "zstd", "gzip", "identity"};

// An answer is compressed once and sent often, so it is worth some effort; a huge one gets a fast
// level, so that it cannot hold a worker for seconds.
bool deserves_effort(std::string_view text) {
  return text.size() <= std::size_t{4} << 20;
}

// With room for the worst case, these libraries fail only for lack of memory.
void require_success(bool succeeded) {
  if (!succeeded) throw std::bad_alloc();
}

std::string compress_gzip(std::string_view text) {
  constexpr int window_bits_with_gzip_header = 15 + 16;
  z_stream stream{};
  require_success(deflateInit2(&stream, deserves_effort(text) ? 6 : 1, Z_DEFLATED,
                               window_bits_with_gzip_header, 8, Z_DEFAULT_STRATEGY) == Z_OK);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  const int result = deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  require_success(result == Z_STREAM_END);
  return packed;
}

std::string compress_brotli(std::string_view text) {
  auto size = BrotliEncoderMaxCompressedSize(text.size());
  std::string packed(size, '\0');
  require_success(
      BrotliEncoderCompress(deserves_effort(text) ? 5 : 1, BROTLI_DEFAULT_WINDOW, BROTLI_MODE_TEXT,
                            text.size(), reinterpret_cast<const std::uint8_t*>(text.data()), &size,
                            reinterpret_cast<std::uint8_t*>(packed.data())) == BROTLI_TRUE);
  packed.resize(size);
  return packed;
}

std::string compress_zstd(std::string_view text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  const auto size = ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(),
                                  deserves_effort(text) ? 6 : 1);
  require_success(ZSTD_isError(size) == 0);
  packed.resize(size);
  return packed;
}

}  // namespace

Coding choose_coding(std::string_view accept_encoding) {
  const auto best = negotiate(accept_encoding, coding_names, TieBreak::offer_order);
  return best ? static_cast<Coding>(*best) : Coding::identity;
}

std::string_view coding_name(Coding coding) {
  return coding_names.at(static_cast<std::size_t>(coding));
}

std::string compress(std::string_view text, Coding coding) {
  if (coding == Coding::br) return compress_brotli(text);
  if (coding == Coding::zstd) return compress_zstd(text);
  if (coding == Coding::gzip) return compress_gzip(text);
  return std::string(text);
}

void compress_if_smaller(std::string& body, Coding coding, Fields& fields) {
  if (coding == Coding::identity) return;
  auto packed = compress(body, coding);
  if (packed.size() >= body.size()) return;
  body = std::move(packed);
  fields.add("Content-Encoding", coding_name(coding));
}

}  // namespace structcache::core
