#pragma once

#include <cstddef>
#include <string>

namespace structcache::xml {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

// For messages: `64 MiB`, or `1000 bytes`.
inline std::string describe_size(std::size_t bytes) {
  if (bytes == 0 || bytes % mebibyte != 0) return std::to_string(bytes) + " bytes";
  return std::to_string(bytes / mebibyte) + " MiB";
}

}  // namespace structcache::xml
