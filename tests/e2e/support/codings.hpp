#pragma once

#include <string>

namespace structcache::e2e {

// `times` copies of `text`, as one gzip stream.
std::string gzip(const std::string& text, std::size_t times = 1);

// Undoes `gzip`, `br` or `zstd`, for content of at most 1 MiB.
std::string decode(const std::string& coding, const std::string& bytes);

std::string repeat(const std::string& text, std::size_t times);

}  // namespace structcache::e2e
