#pragma once

#include <string>

#include "xml/document.hpp"
#include "xml/error.hpp"
#include "xml/limits.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::xml {

enum class Format { xml, json, text };

// The complete reply body for `query` on `document`, in UTF-8.
// Throws Error with Fault::query_limit when it takes too long or grows too large.
std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits);

}  // namespace structcache::xml
