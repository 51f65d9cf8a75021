#pragma once

#include <cstdint>
#include <string_view>

namespace structcache::xml {

// Stored pages have these numbers.
enum class NodeKind : std::uint8_t {
  document,
  element,
  attribute,
  namespace_binding,
  text,
  comment,
  processing_instruction,
};

// Whether such a node has a value of its own, and nothing within it.
constexpr bool is_leaf(NodeKind kind) {
  return kind > NodeKind::element;
}

// Whether it has a parent without being its child.
constexpr bool is_attached(NodeKind kind) {
  return kind == NodeKind::attribute || kind == NodeKind::namespace_binding;
}

constexpr bool is_named(NodeKind kind) {
  return kind != NodeKind::document && kind != NodeKind::text && kind != NodeKind::comment;
}

// Whether an attribute of this name declares a namespace.
constexpr bool is_binding_name(std::string_view name) {
  return name.starts_with("xmlns") && (name.size() == 5 || name[5] == ':');
}

// Whether descendants inherit an attribute of this name.
constexpr bool is_inherited_name(std::string_view name) {
  return is_binding_name(name) || name == "xml:lang";
}

}  // namespace structcache::xml
