#include "server/query/local_dtd.hpp"

#include <algorithm>
#include <fstream>

namespace structcache::server {

std::optional<xml::DtdFile> read_dtd_file(const std::filesystem::path& path) {
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  if (error || size > max_dtd_bytes) return std::nullopt;
  xml::DtdFile file{std::string(size, '\0'), path.string()};
  std::ifstream input(path, std::ios::binary);
  if (!input.read(file.bytes.data(), static_cast<std::streamsize>(size))) return std::nullopt;
  return file;
}

std::optional<xml::DtdFile> read_neighbouring_dtd(const xml::DtdRequest& dtd) {
  const std::filesystem::path name(dtd.system_id);
  const bool climbs = std::ranges::any_of(name, [](const auto& part) { return part == ".."; });
  const auto kind = name.extension();
  if (name.is_absolute() || dtd.system_id.find(':') != std::string::npos ||
      (climbs && kind != ".dtd" && kind != ".ent" && kind != ".mod")) {
    return std::nullopt;
  }
  return read_dtd_file(std::filesystem::path(dtd.base).parent_path() / name);
}

}  // namespace structcache::server
