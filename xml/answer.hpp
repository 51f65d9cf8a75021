#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "xml/document.hpp"
#include "xml/error.hpp"
#include "xml/limits.hpp"
#include "xml/summary/read_set.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::xml {

enum class Format { xml, json, text };

// The complete reply body for `query` on `document`, in UTF-8.
// Throws Error with Fault::query_limit when it takes too long or grows too large, and
// std::logic_error if it reads into a gap.
std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits);

// The same for a document that may have gaps: the very bytes that the whole one gives, or nothing
// if the query would read into a gap. Sets `read_set` to what it read, or else clears it.
std::optional<std::string> try_answer(const Document& document, const Query& query, Format format,
                                      const QueryLimits& limits, ReadSet& read_set);

}  // namespace structcache::xml
