#pragma once

#include <string>
#include <string_view>

namespace structcache::config {

// The secret that the setting `key` gives as `text`, or else `key`_file as `file`; empty if neither
// does. Throws Error if the file cannot be read or holds nothing.
std::string read_secret(std::string_view key, const std::string& text, const std::string& file);

}  // namespace structcache::config
