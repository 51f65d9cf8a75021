#pragma once

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// Fills in the Plan of a whole query, and of every expression within it.
// Gives the number of its node tests.
std::size_t plan_query(Expr& query);

}  // namespace structcache::xml
