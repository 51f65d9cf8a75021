#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "xml/dtd/components.hpp"
#include "xml/dtd/dtd.hpp"

namespace structcache::xml {

// Which child has directly followed which, in all elements of one name, and the content model that
// this suggests. It follows CRX (Bex and others).
class ChildOrder {
 public:
  // The vertex that stands before the first child. Children are numbered from 1 as they are met.
  static constexpr Vertex start = 0;

  // Notes that a child came right after `previous`, and gives its vertex. Does neither for a name
  // that has not been added.
  std::optional<Vertex> follow(Vertex previous, std::string_view name);

  // The same for a new name, which must outlive this object.
  Vertex add_child(Vertex previous, std::string_view name);

  // Notes that no child came after `last`.
  void add_end(Vertex last) { children_[last].can_be_last = true; }

  bool has_children() const { return children_.size() > 1; }

  // Accepts every list of children that was noted. It has each name once, so it is deterministic.
  ContentModel element_content() const;

  // Text and these children, in any order.
  ContentModel mixed_content() const;

 private:
  struct Child {
    std::string_view name;
    bool can_be_last = false;
  };

  ContentModel particle_for(const std::vector<Vertex>& component) const;

  std::vector<Child> children_ = std::vector<Child>(1);  // by vertex
  Digraph followers_ = Digraph(1);
  std::map<std::string_view, Vertex> vertices_;
};

}  // namespace structcache::xml
