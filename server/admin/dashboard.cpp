#include "server/admin/dashboard.hpp"

#include <array>

namespace structcache::server {
namespace {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

constexpr auto dashboard_files = std::to_array<EmbeddedFile>({
#include "dashboard_files.inc"
});

std::string_view media_type_of_file(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

}  // namespace

std::optional<Reply> dashboard_file(std::string_view path) {
  if (!path.starts_with('/')) return std::nullopt;
  const auto file = std::ranges::find(dashboard_files, path.substr(1), &EmbeddedFile::name);
  if (file == dashboard_files.end()) return std::nullopt;
  return own_reply(200, media_type_of_file(file->name), std::string(file->text));
}

}  // namespace structcache::server
