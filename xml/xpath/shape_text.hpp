#pragma once

// The canonical text of a shaped query, as in `{xpath //item}{field title title}{limit 2}`. It
// names the answer in the cache, and travels between nodes. No XPath starts with a brace.

#include <string>
#include <string_view>

#include "xml/xpath/shape.hpp"

namespace structcache::xml {

inline bool is_shape_text(std::string_view text) {
  return text.starts_with('{');
}

// Its variables have been filled in.
std::string spell_shape(const Shape& shape);

// Throws Error with Fault::invalid_query.
QuerySpec read_shape_text(std::string_view text);

}  // namespace structcache::xml
