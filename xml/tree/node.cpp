#include "xml/tree/node.hpp"

#include <tuple>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// Every element has this binding, though no document declares it.
pugi::xml_attribute implicit_binding() {
  static const auto holder = [] {
    pugi::xml_document document;
    document.append_child("holder").append_attribute("xmlns:xml") =
        "http://www.w3.org/XML/1998/namespace";
    return document;
  }();
  return holder.first_child().first_attribute();
}

std::uintptr_t address_of(const char* text) {
  return std::bit_cast<std::uintptr_t>(text);
}

}  // namespace

NodeKind Node::kind() const {
  if (is_attached()) {
    const bool binds = *attribute().name() == 'x' && is_binding_name(name());
    return binds ? NodeKind::namespace_binding : NodeKind::attribute;
  }
  switch (node().type()) {
    case pugi::node_element:
      return NodeKind::element;
    case pugi::node_pcdata:
      return NodeKind::text;
    case pugi::node_comment:
      return NodeKind::comment;
    case pugi::node_pi:
      return NodeKind::processing_instruction;
    default:
      return NodeKind::document;
  }
}

std::string_view Node::bound_prefix() const {
  return name() == "xmlns" ? std::string_view() : local_part_of(name());
}

Node Node::xml_binding() const {
  return attach(implicit_binding());
}

// A tree is parsed in place, so its names and texts lie in memory in document order.
std::uintptr_t Node::position() const {
  if (const char* own_name = node().name(); *own_name != '\0') return address_of(own_name);
  return node().type() == pugi::node_document ? 0 : address_of(node().value());
}

// The element comes first, then its bindings, then its attributes.
bool Node::precedes_on_element(Node other) const {
  if (!is_attached() || !other.is_attached()) return other.is_attached();
  const auto rank = [](Node attached) {
    return std::tuple(attached.kind() == NodeKind::attribute, attached != attached.xml_binding(),
                      address_of(attached.attribute().name()));
  };
  return rank(*this) < rank(other);
}

}  // namespace structcache::xml
