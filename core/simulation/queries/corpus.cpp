#include "core/simulation/queries/corpus.hpp"

#include <algorithm>
#include <ctime>
#include <stdexcept>

#include "core/answers/coding.hpp"

namespace structcache::core::simulation {

CpuTime thread_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

CorpusDocument::CorpusDocument(std::string own_name, Bytes own_bytes, TreeHandle own_tree,
                               CpuTime own_parse_time)
    : name(std::move(own_name)),
      bytes(std::move(own_bytes)),
      tree(std::move(own_tree)),
      parse_time(own_parse_time),
      gzipped_size(std::min(bytes.size(), compress(bytes.view(), Coding::gzip).size())) {}

std::vector<std::filesystem::path> document_paths(const std::vector<std::string>& sources) {
  std::vector<std::filesystem::path> paths;
  for (const auto& source : sources) {
    if (!std::filesystem::is_directory(source)) {
      paths.emplace_back(source);
      continue;
    }
    const auto first = std::ssize(paths);
    for (const auto& entry : std::filesystem::directory_iterator(source)) {
      const auto kind = entry.path().extension();
      if (kind == ".xml" || kind == ".rss" || kind == ".atom") paths.push_back(entry.path());
    }
    if (std::ssize(paths) == first)
      throw std::runtime_error(source + " has no .xml, .rss or .atom files");
    std::sort(paths.begin() + first, paths.end());
  }
  return paths;
}

}  // namespace structcache::core::simulation
