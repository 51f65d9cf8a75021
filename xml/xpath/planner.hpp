#pragma once

#include "xml/xpath/shape.hpp"

namespace structcache::xml {

// Fills in the Plan of a whole query, and of every expression within it.
// Gives the number of its node tests.
std::size_t plan_query(Expr& query);
std::size_t plan_query(Shape& query);

}  // namespace structcache::xml
