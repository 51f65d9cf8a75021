#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <variant>
#include <vector>

#include "xml/summary/node_kind.hpp"

namespace structcache::xml {

// A step to the children, attributes or texts of one name, which leads from one path to one other.
struct NamedMove {
  NodeKind kind = NodeKind::element;
  std::string name;
};

using Constant = std::variant<std::string, double>;

// A step selects only nodes from which `key` leads to one that equals `value`.
struct LookUp {
  std::vector<NamedMove> key;
  Constant value;
};

// How an expression within a predicate can avoid doing the same work for each node. A plan follows
// from the query alone, and changes no result.
struct Plan {
  // An anchor above every node: that of a value which depends only on the document.
  static constexpr std::size_t at_root = SIZE_MAX;

  bool keeps_value = false;    // context nodes with one anchor share its value
  bool is_summarised = false;  // it is a compared node set, and they share a summary of its values

  // The anchor is the ancestor this many levels above the context node.
  std::size_t anchor_level = 0;

  // Numbers the expressions that share anything, from 0.
  std::size_t memo = 0;

  // As a predicate, it fails at every later position.
  double last_position = std::numeric_limits<double>::infinity();
};

}  // namespace structcache::xml
