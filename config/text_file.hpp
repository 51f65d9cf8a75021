#pragma once

#include <filesystem>
#include <string>

namespace structcache::config {

// Throws Error, which does not name the file.
std::string read_text_file(const std::filesystem::path& path);

}  // namespace structcache::config
