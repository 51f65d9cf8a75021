#include "xml/read/inflate.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <new>

#include <zlib.h>

namespace structcache::xml {
namespace {

constexpr std::string_view gzip_magic = "\x1F\x8B";

Inflated inflate_layer(std::string_view bytes, std::size_t max_bytes) {
  constexpr int gzip_or_zlib = MAX_WBITS + 32;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_or_zlib) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> cleanup(&stream, inflateEnd);

  Inflated result;
  std::array<char, 65536> block;
  int status = Z_OK;
  while (status == Z_OK) {
    const auto offered = std::min<std::size_t>(bytes.size(), std::numeric_limits<uInt>::max());
    const auto room = std::min(block.size() - 1, max_bytes - result.bytes.size()) + 1;
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(room);
    status = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    result.bytes.append(block.data(), room - stream.avail_out);
    if (result.bytes.size() > max_bytes) return result;
    // A gzip file may have several members.
    if (status == Z_STREAM_END && bytes.starts_with(gzip_magic)) status = inflateReset(&stream);
  }
  result.whole = status == Z_STREAM_END;
  return result;
}

}  // namespace

bool is_compressed(std::string_view bytes) {
  // A zlib header has one form for each of four levels of compression.
  const auto start = bytes.substr(0, 2);
  return start == gzip_magic || start == "x\x01" || start == "x^" || start == "x\x9C" ||
         start == "x\xDA";
}

Inflated decompress(std::string_view bytes, std::size_t max_bytes) {
  auto outer = inflate_layer(bytes, max_bytes);
  if (!is_compressed(outer.bytes)) return outer;
  auto inner = inflate_layer(outer.bytes, max_bytes);
  inner.whole = inner.whole && outer.whole;
  return inner;
}

}  // namespace structcache::xml
