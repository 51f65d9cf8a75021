#include "xml/dtd/factors.hpp"

#include <algorithm>

namespace structcache::xml {
namespace {

// Where elements contain each other, an exact weight is a sum over every path among them that
// repeats none, and there can be exponentially many. This is enough for five elements that all
// contain each other, or for a ring of 64.
constexpr std::size_t max_loop_steps = 4096;

double bounded_factor(double value) {
  return std::clamp(value, least_factor, greatest_factor);
}

}  // namespace

Factors::Factors(const DtdGraph& graph) : graph_(graph), elements_(graph.size()) {
  for (const auto& members : graph.components().members) weigh_component(members);
}

std::size_t Factors::add_path(std::size_t parent, std::string_view name) {
  Path path{parent, graph_.find(name), false, DtdGraph::text_weight};
  if (const auto element = path.element) {
    const auto ancestors = ancestors_in_loop(parent, *element);
    path.recurs = !ancestors.empty() && ancestors.back() == *element;
    const auto weight = path.recurs ? DtdGraph::any_weight : weight_below(ancestors, *element);
    const auto container = paths_[parent].element;
    const auto occurrence = container ? graph_.occurrence(*container, *element) : 1;
    path.factor = bounded_factor(occurrence * weight);
  }
  paths_.push_back(path);
  return paths_.size() - 1;
}

// All that the members can contain, besides each other, has been weighed before.
void Factors::weigh_component(const std::vector<Vertex>& members) {
  const auto& component = graph_.components().of_vertex;
  for (const auto member : members) {
    auto& element = elements_[member];
    element.without_loop = graph_[member].own_weight;
    for (const auto& edge : graph_[member].edges) {
      if (component[edge.child] == component[member]) {
        element.loop_edges.push_back(edge);
      } else {
        element.without_loop += edge.share * elements_[edge.child].on_entry;
      }
    }
  }

  std::size_t steps = 0;
  for (const auto member : members) elements_[member].on_entry = unfold_loop(member, steps);
  if (steps <= max_loop_steps) return;

  // In a tangle, each child that can lead back to its parent counts as ANY.
  for (const auto member : members) {
    auto& element = elements_[member];
    auto weight = element.without_loop;
    for (const auto& edge : element.loop_edges) weight += edge.share * DtdGraph::any_weight;
    element.on_entry = bounded_factor(weight);
    element.is_tangled = true;
  }
}

// From the parent upwards, as far as the element's component reaches or until the element itself.
std::vector<Vertex> Factors::ancestors_in_loop(std::size_t parent, Vertex element) const {
  const auto& component = graph_.components().of_vertex;
  std::vector<Vertex> ancestors;
  for (const auto* path = &paths_[parent];
       path->element && component[*path->element] == component[element];
       path = &paths_[path->parent]) {
    ancestors.push_back(*path->element);
    if (*path->element == element) break;
  }
  return ancestors;
}

double Factors::weight_below(const std::vector<Vertex>& ancestors, Vertex element) {
  if (ancestors.empty() || elements_[element].is_tangled) return elements_[element].on_entry;
  for (const auto ancestor : ancestors) elements_[ancestor].is_open = true;
  std::size_t steps = 0;
  const auto weight = unfold_loop(element, steps);
  for (const auto ancestor : ancestors) elements_[ancestor].is_open = false;
  return weight;
}

// The result is of no use once `steps` has passed its limit.
double Factors::unfold_loop(Vertex element, std::size_t& steps) {
  auto& weighed = elements_[element];
  if (weighed.is_open) return DtdGraph::any_weight;
  weighed.is_open = true;
  auto weight = weighed.without_loop;
  for (const auto& edge : weighed.loop_edges) {
    if (++steps > max_loop_steps) break;
    weight += edge.share * unfold_loop(edge.child, steps);
  }
  weighed.is_open = false;
  return bounded_factor(weight);
}

}  // namespace structcache::xml
