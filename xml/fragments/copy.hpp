#pragma once

#include "xml/build/builder.hpp"
#include "xml/nodes/node.hpp"

namespace structcache::xml {

// Gives the builder `top` and all within it; of the document node, only what is within.
void copy_subtree(Node top, Builder& builder);

// Starts an element with only the attributes that its descendants inherit.
void start_bare_copy(Node element, Builder& builder);

}  // namespace structcache::xml
