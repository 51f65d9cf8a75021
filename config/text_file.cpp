#include "config/text_file.hpp"

#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

#include "config/values/error.hpp"

namespace structcache::config {

std::string read_text_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Error(std::generic_category().message(errno));
  if (std::filesystem::is_directory(path)) throw Error("this is a folder, not a file");
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

}  // namespace structcache::config
