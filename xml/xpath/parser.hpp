#pragma once

#include <cstddef>
#include <string_view>

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// Throws Error with Fault::invalid_query, or with Fault::query_limit where brackets and parentheses
// nest more than `max_nesting` deep.
Expr parse_expression(std::string_view text, std::size_t max_nesting);

}  // namespace structcache::xml
