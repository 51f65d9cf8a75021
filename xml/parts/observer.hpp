#pragma once

#include <cstdint>
#include <exception>
#include <map>
#include <string_view>
#include <vector>

#include "xml/parts/footprint.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {

// Ends the evaluation of a query that needs something missing.
class GapReached : public std::exception {};

// Is told what a query is about to read, as a whole even if it may stop early. Throws GapReached if
// any of that is missing, and records it otherwise. What comes with every element needs no telling:
// its name, its ancestors, its siblings, and the attributes that are inherited.
class Observer {
 public:
  explicit Observer(const Tree& tree);

  void read_attributes(Node node);
  void read_children(Node node);
  void read_descendants(Node node);  // without their attributes
  void read_string_value(Node node);
  void read_subtree(Node node);

  // Only the elements of one name, which may all be there although others are not.
  void read_children_named(Node node, std::string_view name);
  void read_descendants_named(Node node, std::string_view name);

  Footprint footprint() const;

 private:
  // How many ranks of a path were read, counted from the first.
  struct Reach {
    std::uint8_t attributes = 0;
    std::uint8_t children = 0;
    std::uint8_t subtree = 0;
  };

  // Where the elements of one name lie.
  struct Search {
    std::vector<int> paths_below;  // by path, how many of that name are below it
    bool is_recorded = false;
  };

  const Place* place_of(Node node) const;
  void record(Place place, std::uint8_t Reach::* aspect);
  bool record_all_named(std::string_view name, PathId top);

  const Tree& tree_;
  std::vector<Reach> reach_;  // by path
  std::map<std::string_view, Search> searches_;
};

}  // namespace structcache::xml
