#pragma once

#include <string_view>

#include "xml/eval/budget.hpp"
#include "xml/eval/visitor.hpp"
#include "xml/parts/observer.hpp"
#include "xml/tree/tree.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// A tree as one query reads it.
struct Reading {
  const Tree& tree;
  Budget& budget;
  Observer* observer;  // null where the tree is whole and no footprint is wanted
};

// Visits the nodes on the axis of `step` that pass its node test, from the nearest to `origin`.
// Leaves the predicates to the caller.
bool walk_axis(const Reading& reading, const Step& step, Node origin, Visitor visit);

// The string value of `node`, which lies in the tree or in `scratch`.
std::string_view read_string(const Reading& reading, Node node, Scratch& scratch);

// The attribute that `@name` selects at `element`, if any.
Node attribute_named(const Reading& reading, const std::string& name, Node element);

}  // namespace structcache::xml
