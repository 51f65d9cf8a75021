#pragma once

#include "xml/eval/budget.hpp"
#include "xml/eval/visitor.hpp"
#include "xml/tree/tree.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// Visits the nodes on the axis of `step` that pass its node test, from the nearest to `origin`.
// Leaves the predicates to the caller.
bool walk_axis(const Tree& tree, const Step& step, Node origin, Budget& budget, Visitor visit);

// The attribute that `@name` selects at `element`, if any.
Node attribute_named(const Tree& tree, const std::string& name, Node element, Budget& budget);

}  // namespace structcache::xml
