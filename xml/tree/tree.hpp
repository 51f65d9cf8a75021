#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pugixml.hpp>

#include "xml/dtd/dtd.hpp"
#include "xml/tree/node.hpp"

namespace structcache::xml {

// The nodes of a document, and the facts about all of them that a query on some of them needs.
class Tree {
 public:
  // What pugixml takes for a node and for an attribute, besides their text.
  static constexpr std::size_t node_bytes = 8 * sizeof(void*);
  static constexpr std::size_t attribute_bytes = 5 * sizeof(void*);

  // `clean_text` is well-formed UTF-8 without a prolog, CDATA sections or entities of its own.
  // `dtd` says which attributes are IDs.
  Tree(std::string clean_text, const Dtd& dtd);
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;

  Node root() const { return Node(nodes_); }

  // The first element with that ID or `xml:id`, if any.
  Node element_with_id(std::string_view id) const;

  // Whether some element named `parent` has several children named `child`.
  bool repeats(std::string_view parent, std::string_view child) const;

  // The most children or attributes that any one node has.
  std::size_t widest() const { return widest_; }

  std::size_t memory_bytes() const;

 private:
  class Survey;
  using NamePair = std::pair<std::string_view, std::string_view>;
  using Id = std::pair<std::string_view, Node>;

  std::string text_;  // the nodes point into it
  pugi::xml_document nodes_;
  std::vector<Id> ids_;            // sorted
  std::vector<NamePair> repeats_;  // sorted
  std::size_t widest_ = 0;
  std::size_t record_bytes_ = 0;
};

}  // namespace structcache::xml
