#pragma once

#include "xml/nodes/node.hpp"
#include "xml/render/output.hpp"

namespace structcache::xml {

// Writes, as JSON, the first few hundred paths to the elements and attributes of a document, each
// with a sample of its values. A path comes after its parent.
void write_outline(Node root, Output& out);

}  // namespace structcache::xml
