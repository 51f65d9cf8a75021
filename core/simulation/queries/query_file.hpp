#pragma once

#include "core/simulation/queries/corpus.hpp"

namespace structcache::core::simulation {

// Reads one `URL?XPath` from each line, of which the last path segment names a document. Empty
// lines and those that start with `#` are passed over. Throws std::runtime_error, naming the line.
std::vector<QueryRequest> read_queries(const std::string& path, const Corpus& corpus);

}  // namespace structcache::core::simulation
