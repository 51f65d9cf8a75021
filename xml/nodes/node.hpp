#pragma once

#include <compare>
#include <cstdint>
#include <memory_resource>
#include <string_view>
#include <tuple>

#include "xml/nodes/reading.hpp"

namespace structcache::xml {

// A node of XPath's data model, valid as long as its Reading. A move that leads nowhere gives a
// node that is false. Nodes compare in document order. Whatever needs a part of the document that
// is missing throws GapReached.
class Node {
 public:
  Node() = default;
  Node(RunSlot& slot, RowId row) : slot_(&slot), row_(row) {}

  static Node root_of(Reading& reading) { return {reading.slot(0), 0}; }

  explicit operator bool() const { return slot_ != nullptr; }
  bool operator==(const Node&) const = default;
  std::strong_ordering operator<=>(const Node& other) const {
    if (slot_ != other.slot_) return slot_ <=> other.slot_;
    // An element's inherited bindings come after it, and before its attributes.
    return std::tie(row_, binding_run_, binding_row_) <=>
           std::tie(other.row_, other.binding_run_, other.binding_row_);
  }

  // The `xmlns` attributes of an element have the kind namespace_binding.
  NodeKind kind() const {
    if (is_inherited()) return NodeKind::namespace_binding;
    return slot_ ? column().kind : NodeKind::document;
  }
  bool is_element() const { return kind() == NodeKind::element; }
  bool is_text() const { return kind() == NodeKind::text; }
  bool is_attached() const { return xml::is_attached(kind()); }

  // As the document writes it, so `xmlns:dc` for a binding.
  std::string_view name() const {
    if (is_inherited()) [[unlikely]] {
      return inherited_name();
    }
    return slot_ ? slot_->reading->summary.spelling(column().name) : std::string_view();
  }
  // The prefix that a binding declares; empty for the default namespace.
  std::string_view bound_prefix() const;

  // The node's own text; empty for an element or the document. See Reading::drops_runs.
  std::string_view value() const;

  Node parent() const;
  Node first_child() const;
  Node next_sibling() const { return !slot_ || is_attached() ? Node() : next_member(); }
  Node previous_sibling() const;

  // These two also give bindings.
  Node first_attribute() const { return only_attached(first_member()); }
  Node next_attribute() const { return only_attached(next_member()); }

  // An ancestor's binding, or that of the prefix `xml`, as a node of this element.
  Node inherit(Node binding) const;
  Node xml_binding() const;

  // Where it lies. For an inherited binding, these tell of its element.
  RunSlot& slot() const { return *slot_; }
  RowId row() const { return row_; }
  const Column& column() const {
    const auto& run = slot_->run();
    return run.columns[run.rows[row_].column];
  }
  PathId path() const { return column().path; }
  std::uint64_t position() const { return std::uint64_t{slot_->id} << 16 | row_; }
  bool is_inherited() const { return binding_run_ != 0; }

 private:
  static constexpr std::uint32_t xml_binding_run = 1;
  static constexpr std::uint32_t first_binding_run = 2;

  static Node only_attached(Node node) { return node.is_attached() ? node : Node(); }

  // An element's members are its attributes, and then its children.
  Node first_member() const;
  Node next_member() const;
  Node later_member_of(std::uint32_t depth) const;
  Node last_member_before_segment(RowId segment) const;
  Node element_continued_at(RowId segment) const;

  Node declaration() const;
  std::string_view inherited_name() const;
  std::string_view distant_value() const;

  RunSlot* slot_ = nullptr;
  RowId row_ = 0;
  // Where an inherited binding is declared.
  RowId binding_row_ = 0;
  std::uint32_t binding_run_ = 0;
};

using NodeSet = std::pmr::vector<Node>;

inline std::string_view Node::value() const {
  if (!slot_) return {};
  const auto& run = slot_->run();
  const auto row = run.rows[row_];
  const auto& column = run.columns[row.column];
  if (is_inherited() || !is_leaf(column.kind) || !column.has_content) return distant_value();
  slot_->note_own(column.path);
  return run.value(column, row.extent);
}

inline Node Node::parent() const {
  if (!slot_) return {};
  if (is_inherited()) return {*slot_, row_};
  const auto& rows = slot_->run().rows;
  const auto parent = rows[row_].parent;
  if (parent == no_row) return {};
  if (rows[parent].parent == no_row && slot_->id > 0) return element_continued_at(parent);
  return {*slot_, parent};
}

inline Node Node::first_member() const {
  if (!slot_ || is_inherited()) return {};
  const auto& run = slot_->run();
  const auto row = run.rows[row_];
  const auto& column = run.columns[row.column];
  if (is_leaf(column.kind)) return {};
  if (!column.has_content) throw GapReached();
  slot_->note_own(column.path);
  if (row.extent > row_ + 1) return {*slot_, static_cast<RowId>(row_ + 1)};
  return row.extent < run.size() ? Node()
                                 : later_member_of(slot_->reading->summary[column.path].depth);
}

inline Node Node::next_member() const {
  const auto& run = slot_->run();
  const auto row = run.rows[row_];
  const auto& column = run.columns[row.column];
  const auto next = static_cast<RowId>(is_leaf(column.kind) ? row_ + 1 : row.extent);
  if (next < run.size()) return run.rows[next].parent == row.parent ? Node(*slot_, next) : Node();
  return column.path == 0 ? Node()
                          : later_member_of(slot_->reading->summary[column.path].depth - 1);
}

inline Node Node::first_child() const {
  auto member = first_member();
  while (member.is_attached()) member = member.next_member();
  return member;
}

}  // namespace structcache::xml
