#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "xml/dtd/components.hpp"
#include "xml/dtd/dtd.hpp"

namespace structcache::xml {

// Which child has directly followed which, in all elements of one name, and the content model that
// this suggests. It follows CRX (Bex, Neven, Schwentick and Tuyls, VLDB 2006).
class ChildOrder {
 public:
  // The vertex that stands before the first child. Children are numbered from 1 as they are met.
  static constexpr Vertex start = 0;

  // Notes that a child came right after `previous`, and gives its vertex. For a name that is new,
  // `keep()` must give a copy of it that outlives this object.
  template <typename Keep>
  Vertex add_child(Vertex previous, std::string_view name, const Keep& keep);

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

template <typename Keep>
Vertex ChildOrder::add_child(Vertex previous, std::string_view name, const Keep& keep) {
  // Most children follow the same sibling as last time, which saves looking them up.
  if (const auto& known = followers_[previous];
      !known.empty() && children_[known.back()].name == name) {
    return known.back();
  }
  auto found = vertices_.lower_bound(name);
  if (found == vertices_.end() || found->first != name) {
    found = vertices_.emplace_hint(found, keep(), static_cast<Vertex>(children_.size()));
    children_.push_back({found->first});
    followers_.emplace_back();
  }
  followers_[previous].push_back(found->second);
  return found->second;
}

}  // namespace structcache::xml
