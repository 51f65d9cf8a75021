#include "server/cluster/purge_file.hpp"

#include <fstream>
#include <sstream>

#include <xxhash.h>

namespace structcache::server {
namespace {

constexpr std::string_view purge_file_name = "cluster-purges";

struct PurgeFile {
  std::uint64_t format = 1;
  std::uint64_t checksum = 0;
  std::string news;
};
auto members(Is<PurgeFile> auto& file) {
  return std::tie(file.format, file.checksum, file.news);
}

PurgeFile purge_file_of(std::string news) {
  return {.checksum = XXH3_64bits(news.data(), news.size()), .news = std::move(news)};
}

}  // namespace

void load_purges(PurgeLog& log, const std::filesystem::path& folder) {
  std::ostringstream bytes;
  bytes << std::ifstream(folder / purge_file_name, std::ios::binary).rdbuf();
  const auto file = decode<PurgeFile>(bytes.view());
  if (!file || encode(purge_file_of(file->news)) != bytes.view()) return;
  if (const auto news = decode<PurgeNews>(file->news)) log.learn(*news, [](const core::Purge&) {});
}

void save_purges(const PurgeNews& all, const std::filesystem::path& folder) {
  const auto path = folder / purge_file_name;
  const auto draft = path.string() + ".new";
  std::ofstream file(draft, std::ios::binary);
  file << encode(purge_file_of(encode(all)));
  file.close();
  std::error_code ignored;
  if (file) std::filesystem::rename(draft, path, ignored);
}

}  // namespace structcache::server
