#pragma once

#include <cstddef>

#include "xml/nodes/node.hpp"

namespace structcache::xml {

// Whether a document element is that of RSS, RDF or Atom.
bool is_feed(Node top);

// The items of a feed that are not among its `count` newest, with the white space before each, in
// document order. An item without a date is older than any with one, and of two alike the first is
// the newer. Items in `dropped` do not compete.
NodeSet older_items(Node top, std::size_t count, const NodeSet& dropped, Budget& budget);

}  // namespace structcache::xml
