#include "core/simulation/queries/corpus.hpp"

#include <ctime>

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

}  // namespace structcache::core::simulation
