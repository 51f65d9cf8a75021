#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pugixml.hpp>

#include "xml/dtd/dtd.hpp"
#include "xml/parts/outline.hpp"
#include "xml/tree/node.hpp"
#include "xml/tree/places.hpp"

namespace structcache::xml {

// What the parts of a document say about an element that its markup does not.
struct ElementNote {
  bool lacks_attributes : 1 = false;
  bool lacks_children : 1 = false;
  bool may_repeat : 1 = false;        // as may all of its name under a parent of the same name
  bool name_is_complete : 1 = false;  // no element of its name is missing
};

// The nodes of a document, and the facts about all of them that a query on some of them needs.
class Tree {
 public:
  // What pugixml takes for a node and for an attribute, besides their text.
  static constexpr std::size_t node_bytes = 8 * sizeof(void*);
  static constexpr std::size_t attribute_bytes = 5 * sizeof(void*);

  // `clean_text` is well-formed UTF-8 without a prolog, CDATA sections or entities of its own.
  // `dtd` says which attributes are IDs. Text that was joined from parts has a note for each
  // element.
  Tree(std::string clean_text, const Dtd& dtd, std::span<const ElementNote> notes = {});
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;

  Node root() const { return Node(nodes_); }

  // The first element with that ID or `xml:id`, if any.
  Node element_with_id(std::string_view id) const;

  // The attributes that the DTD makes IDs, as far as they occur.
  const std::vector<NamePair>& id_attributes() const { return id_attributes_; }

  // Whether some element named `parent` has several children named `child`, or a note says it may.
  bool repeats(std::string_view parent, std::string_view child) const;

  // The most children or attributes that any one node has.
  std::size_t widest() const { return widest_; }

  const Outline& outline() const { return outline_; }
  const Places& places() const { return places_; }

  bool has_gaps() const { return places_.of_document().lacks_anything; }

  // Whether it is certain that no element of this name lies in a gap.
  bool has_all_named(std::string_view name) const;

  std::size_t memory_bytes() const;

 private:
  class Survey;
  using Id = std::pair<std::string_view, Node>;

  std::string text_;  // the nodes point into it
  pugi::xml_document nodes_;
  Outline outline_;
  Places places_;
  // These four are sorted.
  std::vector<Id> ids_;
  std::vector<NamePair> id_attributes_;
  std::vector<NamePair> repeats_;
  std::vector<std::string_view> complete_names_;
  std::size_t widest_ = 0;
  std::size_t record_bytes_ = 0;
};

}  // namespace structcache::xml
