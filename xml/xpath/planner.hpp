#pragma once

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// Fills in the Plan of a whole query, and of every expression within it.
void plan_query(Expr& query);

}  // namespace structcache::xml
