#pragma once

#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "xml/dtd/components.hpp"
#include "xml/dtd/dtd.hpp"

namespace structcache::xml {

// Every factor lies within these bounds, however often a DTD doubles or halves it.
constexpr double least_factor = 1e-100;
constexpr double greatest_factor = 1e100;

// A DTD as a graph from elements to their children, labelled with the paper's Q and T.
// It refers to the names in the DTD.
class DtdGraph {
 public:
  static constexpr double text_weight = 2;  // T of text, and of a leaf with a fixed attribute
  static constexpr double any_weight = 1;   // T of ANY and EMPTY

  struct Edge {
    Vertex child = 0;
    double occurrence = 0;  // Q
    double share = 0;       // how much of the child's weight goes into its parent's
  };

  struct Element {
    std::string_view name;
    double own_weight = text_weight;  // without its children; what is not declared counts as text
    bool is_anchored = false;         // by an ID or a fixed attribute
    std::vector<Edge> edges;          // sorted by child
  };

  explicit DtdGraph(const Dtd& dtd);

  const Element& operator[](Vertex element) const { return elements_[element]; }
  std::size_t size() const { return elements_.size(); }
  std::optional<Vertex> find(std::string_view name) const;

  // Q of `child` in `parent`; 1 where the parent's content model does not name it.
  double occurrence(Vertex parent, Vertex child) const;

  // Elements that can contain each other share a component.
  const Components& components() const { return components_; }

  // The declared elements that nothing outside their own component can contain.
  std::vector<std::string_view> roots() const;

 private:
  Vertex intern(std::string_view name);
  void add_content(Vertex element, const ElementDeclaration& declaration);
  void add_edges(const ContentModel& particle, double outer, std::size_t options,
                 std::vector<Edge>& edges);

  const Dtd& dtd_;
  std::vector<Element> elements_;
  std::unordered_map<std::string_view, Vertex> vertices_;
  Components components_;
};

}  // namespace structcache::xml
