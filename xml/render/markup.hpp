#pragma once

#include <span>

#include "xml/nodes/node.hpp"
#include "xml/render/output.hpp"

namespace structcache::xml {

// Writes the children of `parent` as they stand in the tree.
void write_inner_markup(Node parent, Output& out);

// Writes `node` so that it parses on its own: with the inherited namespaces that it uses. Nothing
// is read of the nodes in `omitted`, which are in document order. Namespace declarations stay.
void write_standalone(Node node, Output& out, std::span<const Node> omitted = {});

}  // namespace structcache::xml
