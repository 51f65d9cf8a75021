#pragma once

// The axes that look before or after a node overlap from one origin to the next. These functions
// let them be walked once for all origins.

#include "xml/nodes/node.hpp"
#include "xml/xpath/vocabulary.hpp"

namespace structcache::xml {

// Those of `origins` from which a sideways axis reaches all that it does from any of them, and
// nothing twice. `origins` are in document order, and not empty.
NodeSet covering_origins(Axis axis, const NodeSet& origins, Budget& budget);

// Whether `first` and all within it come before `second`.
bool ends_before(Node first, Node second, Budget& budget);

// Reorders `nodes`, from document order, so that a sideways axis from any origin reaches the first
// few of them and no others.
void put_farthest_first(Axis axis, NodeSet& nodes, Budget& budget);

}  // namespace structcache::xml
