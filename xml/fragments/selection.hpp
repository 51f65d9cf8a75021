#pragma once

#include <vector>

#include "xml/summary/path_summary.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::xml {

// The element paths that a query is about, judged by its downward steps alone. An attribute or a
// text counts as its element, and a function or operation as its operands. Only for ranking: it is
// no promise of what the query reads.
std::vector<PathId> selected_paths(const PathSummary& summary, const Query& query);

}  // namespace structcache::xml
