#pragma once

#include "xml/nodes/subtree.hpp"
#include "xml/xpath/plan.hpp"

namespace structcache::xml {

// Visits, in document order, the nodes on `path` within `subtree` that equal `value`, and rarely
// another. A column is indexed when it is first searched, unless its filter rules the value out.
bool each_with_value(Reading& reading, const Subtree& subtree, PathId path, const Constant& value,
                     Visitor visit);

}  // namespace structcache::xml
