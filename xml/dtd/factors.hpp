#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "xml/dtd/graph.hpp"

namespace structcache::xml {

// The multiplication factors of a DTD (docs/dtd.md). An element's weight is its T, or the sum of
// its children's factors; the factor of a path is the weight of its last element times Q.
// Only the paths that the caller adds are unfolded.
class Factors {
 public:
  struct Path {
    std::size_t parent = 0;
    std::optional<Vertex> element;  // absent for a name that the DTD does not know
    bool recurs = false;
    double factor = 1;
  };

  // The index of the path that has no element yet.
  static constexpr std::size_t document = 0;

  explicit Factors(const DtdGraph& graph);

  // Adds the path that continues `parent` with an element. Paths are numbered as they are added.
  std::size_t add_path(std::size_t parent, std::string_view name);

  const Path& operator[](std::size_t path) const { return paths_[path]; }

 private:
  struct Weighed {
    double without_loop = 0;  // leaving out the children in its own component
    double on_entry = 0;      // where no ancestor is in that component
    std::vector<DtdGraph::Edge> loop_edges;
    bool is_tangled = false;  // its component has too many paths to follow
    bool is_open = false;     // an ancestor of the element that is being weighed
  };

  void weigh_component(const std::vector<Vertex>& members);
  std::vector<Vertex> ancestors_in_loop(std::size_t parent, Vertex element) const;
  double weight_below(const std::vector<Vertex>& ancestors, Vertex element);
  double unfold_loop(Vertex element, std::size_t& steps);

  const DtdGraph& graph_;
  std::vector<Weighed> elements_;
  std::vector<Path> paths_ = std::vector<Path>(1);
};

}  // namespace structcache::xml
