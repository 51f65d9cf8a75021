#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "xml/parts/outline.hpp"
#include "xml/tree/node.hpp"

namespace structcache::xml {

// Where an element, or the document node, stands in the outline, and what is missing of it.
struct Place {
  std::uint16_t path = 0;
  Rank rank : 4 = 0;
  Rank highest_rank_below : 4 = 0;
  bool is_plain_content : 1 = false;  // beyond the outline, so path and rank are its parent's
  bool has_child_elements : 1 = false;
  bool lacks_attributes : 1 = false;
  bool lacks_children : 1 = false;
  bool lacks_descendants : 1 = false;
  bool lacks_anything : 1 = false;  // of its subtree
};
static_assert(Outline::max_paths <= UINT16_MAX);

// The places of a tree's elements. pugixml has no room for them in its nodes, so they are found by
// where an element's name lies in the text.
class Places {
 public:
  // Takes the document node and then the elements in document order, and numbers them.
  std::size_t add(Node node, Place place);
  void shrink_to_fit();

  Place& operator[](std::size_t number) { return places_[number]; }
  const Place& of_document() const { return places_.front(); }

  const Place& of_element(Node element) const {
    const auto offset = element.position() - origin_;
    auto number = first_in_block_[offset / block_bytes];
    while (offsets_in_block_[number] != offset % block_bytes) ++number;
    return places_[number];
  }

  std::size_t memory_bytes() const;

 private:
  static constexpr std::size_t block_bytes = 128;

  std::uintptr_t origin_ = 0;  // the position of the root element
  std::vector<Place> places_;
  std::vector<std::uint8_t> offsets_in_block_;
  std::vector<std::uint32_t> first_in_block_;
};

}  // namespace structcache::xml
