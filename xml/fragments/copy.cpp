#include "xml/fragments/copy.hpp"

#include <cstdint>

#include "xml/nodes/subtree.hpp"

namespace structcache::xml {

void copy_subtree(Node top, Builder& builder) {
  const auto& summary = top.slot().reading->summary;
  const auto outer_depth = summary[top.path()].depth - (top.kind() == NodeKind::document ? 0 : 1);
  auto depth = outer_depth;
  const auto close_down_to = [&](std::uint32_t wanted) {
    for (; depth > wanted; --depth) builder.end_element();
  };
  const auto copy = [&](Node node) {
    close_down_to(summary[node.path()].depth - 1);
    switch (node.kind()) {
      case NodeKind::element:
        builder.start_element(node.name());
        ++depth;
        break;
      case NodeKind::text:
        builder.text(node.value());
        break;
      case NodeKind::comment:
        builder.comment(node.value());
        break;
      case NodeKind::processing_instruction:
        builder.processing_instruction(node.name(), node.value());
        break;
      default:
        builder.attribute(node.name(), node.value());
    }
    return true;
  };
  if (top.kind() != NodeKind::document) copy(top);
  if (!is_leaf(top.kind())) Subtree(top).each_passing({.kinds = ~0U}, copy);
  close_down_to(outer_depth);
}

void start_bare_copy(Node element, Builder& builder) {
  builder.start_element(element.name());
  for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
    if (is_inherited_name(item.name())) builder.attribute(item.name(), item.value());
  }
}

}  // namespace structcache::xml
