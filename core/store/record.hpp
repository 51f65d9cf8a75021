#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/store/version.hpp"

namespace structcache::core {

// All of a version but its id, in bytes that any machine can read. docs/disk.md has the layout.
std::string encode_version(const Version& version);

// Safe on any bytes. Gives nothing unless they are one whole record with well-formed fields, and
// with times that sums cannot overflow. The id is 0.
std::optional<Version> decode_version(std::string_view record);

}  // namespace structcache::core
