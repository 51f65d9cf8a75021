#pragma once

#include <functional>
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

// The URL that a link in the document means. With one, a short feed states its base in `xml:base`,
// since it is read from somewhere else.
using LinkResolver = std::function<std::string(std::string_view link)>;

// The complete reply body for `query` on `document`, in UTF-8.
// Throws Error with Fault::query_limit when it takes too long or grows too large, or with
// Fault::unfit_query; and std::logic_error if it reads into a gap.
std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits, const LinkResolver& resolve_link = {});

// The same for a document that may have gaps: the very bytes that the whole one gives, or nothing
// if the query would read into a gap. Sets `read_set` to what it read, or else clears it.
std::optional<std::string> try_answer(const Document& document, const Query& query, Format format,
                                      const QueryLimits& limits, ReadSet& read_set,
                                      const LinkResolver& resolve_link = {});

}  // namespace structcache::xml
