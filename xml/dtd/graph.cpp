#include "xml/dtd/graph.hpp"

#include <algorithm>
#include <utility>

namespace structcache::xml {
namespace {

bool is_fixed(const AttributeDeclaration& attribute) {
  return attribute.presence == AttributeDeclaration::Presence::fixed;
}

bool anchors_its_element(const AttributeDeclaration& attribute) {
  return attribute.type == "ID" || is_fixed(attribute);
}

double mark_value(ContentModel::Occurs mark, std::size_t options) {
  if (mark == ContentModel::Occurs::optional) return 0.5;
  return mark == ContentModel::Occurs::at_least_once ? static_cast<double>(options) : 1;
}

// A name that a model has in several places gets one edge, with the sum of their values.
std::vector<DtdGraph::Edge> one_edge_per_child(std::vector<DtdGraph::Edge> edges) {
  std::ranges::sort(edges, {}, &DtdGraph::Edge::child);
  std::size_t kept = 0;
  for (const auto& edge : edges) {
    if (kept > 0 && edges[kept - 1].child == edge.child) {
      edges[kept - 1].occurrence += edge.occurrence;
    } else {
      edges[kept++] = edge;
    }
  }
  edges.resize(kept);
  return edges;
}

}  // namespace

DtdGraph::DtdGraph(const Dtd& dtd) : dtd_(dtd) {
  elements_.reserve(dtd.elements.size());
  vertices_.reserve(dtd.elements.size());
  for (const auto& [name, declaration] : dtd.elements) {
    const auto element = intern(name);
    elements_[element].is_anchored =
        std::ranges::any_of(declaration.attributes, anchors_its_element);
  }
  Vertex next = 0;
  for (const auto& [name, declaration] : dtd.elements) add_content(next++, declaration);

  Digraph children(size());
  for (Vertex parent = 0; parent < size(); ++parent) {
    children[parent].reserve(elements_[parent].edges.size());
    for (const auto& edge : elements_[parent].edges) children[parent].push_back(edge.child);
  }
  components_ = strong_components(children);
}

std::optional<Vertex> DtdGraph::find(std::string_view name) const {
  const auto found = vertices_.find(name);
  return found == vertices_.end() ? std::nullopt : std::optional(found->second);
}

double DtdGraph::occurrence(Vertex parent, Vertex child) const {
  const auto& edges = elements_[parent].edges;
  const auto edge = std::ranges::lower_bound(edges, child, {}, &Edge::child);
  return edge != edges.end() && edge->child == child ? edge->occurrence : 1;
}

std::vector<std::string_view> DtdGraph::roots() const {
  const auto& component = components_.of_vertex;
  std::vector<bool> is_contained(components_.members.size());
  for (Vertex parent = 0; parent < size(); ++parent) {
    for (const auto& edge : elements_[parent].edges) {
      if (component[edge.child] != component[parent]) is_contained[component[edge.child]] = true;
    }
  }
  std::vector<std::string_view> names;
  for (const auto& [name, declaration] : dtd_.elements) {
    if (declaration.content && !is_contained[component[vertices_.at(name)]]) {
      names.emplace_back(name);
    }
  }
  return names;
}

Vertex DtdGraph::intern(std::string_view name) {
  const auto [entry, is_new] = vertices_.try_emplace(name, static_cast<Vertex>(size()));
  if (is_new) elements_.push_back({name});
  return entry->second;
}

void DtdGraph::add_content(Vertex element, const ElementDeclaration& declaration) {
  using enum ContentModel::Kind;
  if (!declaration.content) return;
  const auto& model = *declaration.content;
  if (model.kind == empty || model.kind == any) {
    const bool has_fixed = std::ranges::any_of(declaration.attributes, is_fixed);
    elements_[element].own_weight = has_fixed ? text_weight : any_weight;
    return;
  }

  std::vector<Edge> edges;
  add_edges(model, 1, 1, edges);
  edges = one_edge_per_child(std::move(edges));
  for (auto& edge : edges) {
    const auto by_marks = edge.occurrence;
    if (elements_[edge.child].is_anchored) edge.occurrence = std::max(by_marks, 1.0);
    // Mixed content weighs the plain mean of its options.
    edge.share = model.kind == mixed ? by_marks : edge.occurrence;
  }
  elements_[element].edges = std::move(edges);
  elements_[element].own_weight =
      model.kind == mixed ? text_weight / static_cast<double>(model.parts.size() + 1) : 0;
}

// `outer` is the value that the groups around the particle give it, and `options` the number of
// alternatives in the nearest of them.
void DtdGraph::add_edges(const ContentModel& particle, double outer, std::size_t options,
                         std::vector<Edge>& edges) {
  using enum ContentModel::Kind;
  std::size_t own_options = 1;
  if (particle.kind == choice) own_options = particle.parts.size();
  if (particle.kind == mixed) own_options = particle.parts.size() + 1;

  const auto mark = mark_value(particle.occurs, particle.kind == choice ? own_options : options);
  const auto value = std::clamp(outer * mark, least_factor, greatest_factor);
  if (particle.kind == name) edges.push_back({intern(particle.name), value});
  for (const auto& part : particle.parts) {
    add_edges(part, value / static_cast<double>(own_options), own_options, edges);
  }
}

}  // namespace structcache::xml
