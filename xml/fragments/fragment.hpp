#pragma once

#include <optional>
#include <string>
#include <vector>

#include "xml/document.hpp"
#include "xml/limits.hpp"
#include "xml/xpath/query.hpp"

// A fragment is the answer to one query in a form that can itself be queried.

namespace structcache::xml {

// The elements that `query` selects, under their bare ancestors, as one page for
// `restore_document`. Null unless the query is an absolute path of child steps to elements, which
// are all there and no larger than an answer may be. Throws as `answer` does.
Page cut_fragment(const Document& document, const Query& query, const QueryLimits& limits);

// A way to answer a query from another's fragment.
struct Narrowing {
  std::string broader;  // the canonical spelling of that other query
  Query on_fragment;    // gives the very same answer there
};

// For the query itself, and for those to which it only adds downward steps or position-free
// predicates; the narrowest first, and at most 32.
std::vector<Narrowing> narrowings(const Query& query);

}  // namespace structcache::xml
