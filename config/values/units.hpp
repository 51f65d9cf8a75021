#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace structcache::config {

// "256MiB" or "256M", "1.5 GB", or a bare number of bytes. Throws Error.
std::size_t parse_size(std::string_view text);

// "250ms", "30s", "5m", "2h" or "1d"; only zero needs no unit. Throws Error.
std::chrono::milliseconds parse_time(std::string_view text);

// In the largest unit that loses nothing.
std::string format_size(std::size_t bytes);
std::string format_time(std::chrono::milliseconds time);

}  // namespace structcache::config
