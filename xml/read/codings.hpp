#pragma once

#include <string_view>

namespace structcache::xml {

// The `Accept-Encoding` value that offers every content coding which read_document takes off.
inline constexpr std::string_view readable_codings = "gzip, deflate, br, zstd";

}  // namespace structcache::xml
