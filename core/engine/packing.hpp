#pragma once

#include <string>
#include <string_view>

namespace structcache::core {

// zstd, which may refer back to `earlier` text. Unpacking needs that very text again.
std::string pack(std::string_view text, std::string_view earlier = {});
std::string unpack(std::string_view packed, std::size_t size, std::string_view earlier = {});

}  // namespace structcache::core
