#pragma once

// What XPath's data model says about a node beyond its place in the tree (XPath 1.0 §5).

#include <string_view>

#include "xml/nodes/budget.hpp"
#include "xml/nodes/node.hpp"

namespace structcache::xml {

// The result lies in the document or in `scratch`.
std::string_view string_value(Node node, Scratch& scratch, Budget& budget);

// As the document writes it. For a binding, the prefix that it declares.
inline std::string_view qualified_name(Node node) {
  return node.kind() == NodeKind::namespace_binding ? node.bound_prefix() : node.name();
}

std::string_view local_name(Node node);

// Empty for a node in no namespace, or with a prefix that is not declared. Like that of the next
// function, the result is a node's value.
std::string_view namespace_uri(Node node, Budget& budget);

// The URI of `prefix` at `element`, or that of the default namespace for an empty prefix.
std::string_view uri_of_prefix(std::string_view prefix, Node element, Budget& budget);

// The namespace nodes of `element`, in document order.
NodeSet bindings_in_scope(Node element, Budget& budget);

// Whether the nearest `xml:lang` names `language` or a variety of it.
bool is_in_language(Node node, std::string_view language, Budget& budget);

}  // namespace structcache::xml
