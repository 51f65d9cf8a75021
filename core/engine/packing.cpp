#include "core/engine/packing.hpp"

#include <memory>
#include <stdexcept>

#include <zstd.h>

namespace structcache::core {
namespace {

constexpr int usual_level = 6;
constexpr int quick_level = 1;
constexpr std::size_t max_bytes_at_usual_level = 8 << 20;

std::size_t checked(std::size_t result) {
  if (ZSTD_isError(result) != 0) throw std::runtime_error(ZSTD_getErrorName(result));
  return result;
}

}  // namespace

std::string pack(std::string_view text, std::string_view earlier) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  const int level = text.size() <= max_bytes_at_usual_level ? usual_level : quick_level;
  checked(ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, level));
  checked(ZSTD_CCtx_refPrefix(context.get(), earlier.data(), earlier.size()));
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  packed.resize(checked(
      ZSTD_compress2(context.get(), packed.data(), packed.size(), text.data(), text.size())));
  return packed;
}

std::string unpack(std::string_view packed, std::size_t size, std::string_view earlier) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  checked(ZSTD_DCtx_refPrefix(context.get(), earlier.data(), earlier.size()));
  std::string text(size, '\0');
  checked(ZSTD_decompressDCtx(context.get(), text.data(), size, packed.data(), packed.size()));
  return text;
}

}  // namespace structcache::core
