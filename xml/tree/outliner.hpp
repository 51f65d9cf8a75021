#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "xml/parts/outline.hpp"
#include "xml/tree/node.hpp"
#include "xml/tree/places.hpp"

namespace structcache::xml {

// Draws the outline of a tree while its elements are entered and left in document order.
class Outliner {
 public:
  explicit Outliner(Node document);

  Place enter(std::string_view name);
  void leave() { open_.pop_back(); }

  // These count bytes of the element that was entered last and is not left yet.
  void count_tag(std::size_t bytes);
  void count_attributes(std::size_t bytes);
  void count_children(std::size_t bytes);

  // The names of each parent and child where some such parent has several such children.
  std::vector<NamePair> repeats() const;

  Outline take();

 private:
  // A path and its last name. There is one for every path, also for those beyond the outline.
  using Edge = std::pair<PathId, std::string_view>;
  struct EdgeHash {
    std::size_t operator()(const Edge& edge) const;
  };
  struct Trail {
    Edge edge;
    PathId followed_by = 0;       // the path of the next element, when this one was last seen
    std::size_t last_parent = 0;  // the serial number of its parent then
    std::size_t siblings = 0;     // and how many of that name had come before it
    bool repeats = false;
  };
  struct OpenElement {
    PathId trail = 0;
    std::size_t serial = 0;
    Place place;
  };

  PathId follow(const Edge& edge);
  void count_children_of(Place parent, std::size_t bytes);

  Outline outline_;
  std::vector<Trail> trails_{1};
  std::unordered_map<Edge, PathId, EdgeHash> trail_of_;
  std::vector<OpenElement> open_{{.serial = 1}};
  PathId latest_ = 0;
  std::size_t serial_ = 1;
};

}  // namespace structcache::xml
