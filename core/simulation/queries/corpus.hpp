#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

#include "core/bytes.hpp"
#include "core/engine/contents.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::core::simulation {

using CpuTime = std::chrono::duration<double>;

// The processor time that this thread has used.
CpuTime thread_time();

// A document at the simulated origin. It is parsed once, and each later parse is charged the time
// that this took.
struct CorpusDocument {
  CorpusDocument(std::string own_name, Bytes own_bytes, TreeHandle own_tree,
                 CpuTime own_parse_time);

  std::string name;
  Bytes bytes;
  TreeHandle tree;
  CpuTime parse_time;
  std::size_t gzipped_size;
};

using Corpus = std::vector<CorpusDocument>;

// The files that are named, and the XML files of the folders that are. Throws std::runtime_error.
std::vector<std::filesystem::path> document_paths(const std::vector<std::string>& sources);

struct QueryRequest {
  std::size_t document = 0;
  xml::Query query;
};

}  // namespace structcache::core::simulation
