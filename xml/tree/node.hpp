#pragma once

// Every move through a tree goes through this header.

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include <pugixml.hpp>

namespace structcache::xml {

enum class NodeKind {
  document,
  element,
  attribute,
  namespace_binding,
  text,
  comment,
  processing_instruction,
};

// A node of XPath's data model, valid as long as its Tree. A move that leads nowhere gives a node
// that is false. The `xmlns` attributes of an element have the kind namespace_binding.
class Node {
 public:
  Node() = default;
  explicit Node(pugi::xml_node node) : node_(std::bit_cast<pugi::xml_node_struct*>(node)) {}

  explicit operator bool() const { return node_ != nullptr; }
  bool operator==(const Node&) const = default;

  NodeKind kind() const;
  bool is_element() const { return in_tree().type() == pugi::node_element; }
  bool is_text() const { return in_tree().type() == pugi::node_pcdata; }

  // Whether this is an attribute or a binding, which has a parent without being its child.
  bool is_attached() const { return attribute_ != nullptr; }

  // As the document writes it, so `xmlns:dc` for a binding.
  std::string_view name() const { return is_attached() ? attribute().name() : node().name(); }
  bool is_element_named(const std::string& name) const;

  // The prefix that a binding declares; empty for the default namespace.
  std::string_view bound_prefix() const;

  // The node's own text; empty for an element or the document.
  std::string_view value() const { return is_attached() ? attribute().value() : node().value(); }

  Node parent() const { return Node(is_attached() ? node() : node().parent()); }
  Node first_child() const { return Node(in_tree().first_child()); }
  Node last_child() const { return Node(in_tree().last_child()); }
  Node next_sibling() const { return Node(in_tree().next_sibling()); }
  Node previous_sibling() const { return Node(in_tree().previous_sibling()); }

  // These two also stop at a processing instruction of that name.
  Node first_child(const std::string& name) const { return Node(in_tree().child(name.c_str())); }
  Node next_sibling(const std::string& name) const {
    return Node(in_tree().next_sibling(name.c_str()));
  }

  // These three also give bindings.
  Node first_attribute() const { return attach(in_tree().first_attribute()); }
  Node next_attribute() const { return attach(attribute().next_attribute()); }
  Node attribute(const char* name) const { return attach(in_tree().attribute(name)); }

  // An ancestor's binding, or that of the prefix `xml`, as a node of this element.
  Node inherit(Node binding) const { return attach(binding.attribute()); }
  Node xml_binding() const;

  // Calls `visit` on each descendant in document order. Stops, and returns false, when it does.
  template <typename Visit>
  bool each_descendant(const Visit& visit) const;

  // Calls `enter` on this node and its descendants in document order. Only where that returns true
  // does it go on to the node's children, and then call `leave`.
  template <typename Enter, typename Leave>
  void walk(const Enter& enter, const Leave& leave) const;

  // Grows in document order, by the bytes of text in between. Attached nodes have their element's.
  std::uintptr_t position() const;

  // Whether this node comes before `other` in document order.
  bool precedes(Node other) const {
    return node_ == other.node_ ? precedes_on_element(other) : position() < other.position();
  }

 private:
  // pugixml's handles are single pointers, but making or testing one is a call into the library.
  pugi::xml_node node() const { return std::bit_cast<pugi::xml_node>(node_); }
  pugi::xml_attribute attribute() const { return std::bit_cast<pugi::xml_attribute>(attribute_); }
  pugi::xml_node in_tree() const {
    return std::bit_cast<pugi::xml_node>(is_attached() ? nullptr : node_);
  }

  Node attach(pugi::xml_attribute handle) const {
    Node attached;
    attached.attribute_ = std::bit_cast<pugi::xml_attribute_struct*>(handle);
    if (attached.is_attached()) attached.node_ = node_;
    return attached;
  }

  bool precedes_on_element(Node other) const;

  pugi::xml_node_struct* node_ = nullptr;
  pugi::xml_attribute_struct* attribute_ = nullptr;
};

// Whether an attribute of this name declares a namespace.
constexpr bool is_binding_name(std::string_view name) {
  return name == "xmlns" || name.starts_with("xmlns:");
}

// Whether descendants inherit an attribute of this name. Such a one is never parted from its tag.
constexpr bool is_inherited_name(std::string_view name) {
  return is_binding_name(name) || name == "xml:lang";
}

// An element's name, and that of a child or an attribute.
using NamePair = std::pair<std::string_view, std::string_view>;

inline bool Node::is_element_named(const std::string& name) const {
  // Most names differ in their first byte, long before a call to strcmp would pay.
  const char* own = in_tree().name();
  for (const char* wanted = name.c_str(); *own == *wanted; ++own, ++wanted) {
    if (*own == '\0') return is_element();
  }
  return false;
}

template <typename Visit>
bool Node::each_descendant(const Visit& visit) const {
  class Walker final : public pugi::xml_tree_walker {
   public:
    explicit Walker(const Visit& visitor) : visit_(visitor) {}
    bool for_each(pugi::xml_node& descendant) override { return visit_(Node(descendant)); }

   private:
    const Visit& visit_;
  };
  Walker walker(visit);
  return in_tree().traverse(walker);
}

// A loop, since a tree may be deeper than the stack allows.
template <typename Enter, typename Leave>
void Node::walk(const Enter& enter, const Leave& leave) const {
  for (auto node = *this; node;) {
    Node next;
    if (enter(node)) {
      next = node.first_child();
      if (!next) leave(node);
    }
    while (!next && node != *this) {
      next = node.next_sibling();
      if (next) break;
      node = node.parent();
      leave(node);
    }
    node = next;
  }
}

}  // namespace structcache::xml
