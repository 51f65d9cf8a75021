#include "xml/parts/observer.hpp"

#include <algorithm>
#include <utility>

namespace structcache::xml {
namespace {

void stop_if(bool is_missing) {
  if (is_missing) throw GapReached();
}

}  // namespace

Observer::Observer(const Tree& tree) : tree_(tree), reach_(tree.outline().paths.size()) {}

void Observer::read_attributes(Node node) {
  if (!node.is_element()) return;
  const auto& place = tree_.places().of_element(node);
  stop_if(place.lacks_attributes);
  record(place, &Reach::attributes);
}

void Observer::read_children(Node node) {
  const auto* place = place_of(node);
  if (!place) return;
  stop_if(place->lacks_children);
  record(*place, &Reach::children);
}

void Observer::read_descendants(Node node) {
  const auto* place = place_of(node);
  if (!place) return;
  stop_if(place->lacks_descendants);
  record(*place, &Reach::subtree);
}

void Observer::read_string_value(Node node) {
  const auto* place = place_of(node);
  if (!place) return;
  stop_if(place->lacks_descendants);
  record(*place, place->has_child_elements ? &Reach::subtree : &Reach::children);
}

void Observer::read_subtree(Node node) {
  const auto* place = place_of(node);
  if (!place) return;
  stop_if(place->lacks_anything);
  record(*place, &Reach::subtree);
}

void Observer::read_children_named(Node node, std::string_view name) {
  const auto* place = place_of(node);
  if (!place) return;
  stop_if(place->lacks_children && !tree_.has_all_named(name));
  record(*place, &Reach::children);
}

void Observer::read_descendants_named(Node node, std::string_view name) {
  const auto* place = place_of(node);
  if (!place) return;
  const bool has_all = tree_.has_all_named(name);
  stop_if(place->lacks_descendants && !has_all);
  if (!has_all || !record_all_named(name, place->path)) record(*place, &Reach::subtree);
}

Footprint Observer::footprint() const {
  const auto& paths = tree_.outline().paths;
  // How many ranks of a path's children the uses below it imply.
  std::vector<std::uint8_t> implied(paths.size());
  for (auto id = paths.size() - 1; id > 0; --id) {
    const auto [attributes, children, subtree] = reach_[id];
    auto& above = implied[paths[id].parent];
    above = std::max({above, implied[id], attributes, children, subtree});
  }

  Footprint uses;
  // How many ranks of a path the subtrees above it imply.
  std::vector<std::uint8_t> covered(paths.size());
  for (PathId id = 0; id < paths.size(); ++id) {
    const auto parent = paths[id].parent;
    if (id > 0) covered[id] = std::max(covered[parent], reach_[parent].subtree);
    const auto list = [&](Use::Aspect aspect, std::uint8_t ranks, std::uint8_t ranks_implied) {
      if (ranks > std::max(ranks_implied, covered[id]))
        uses.push_back({id, aspect, static_cast<Rank>(ranks - 1)});
    };
    const auto [attributes, children, subtree] = reach_[id];
    list(Use::Aspect::attributes, attributes, subtree);
    list(Use::Aspect::children, children, std::max(subtree, implied[id]));
    list(Use::Aspect::subtree, subtree, 0);
  }
  return uses;
}

// Null for a node that can have no content.
const Place* Observer::place_of(Node node) const {
  if (node.is_element()) return &tree_.places().of_element(node);
  return node == tree_.root() ? &tree_.places().of_document() : nullptr;
}

void Observer::record(Place place, std::uint8_t Reach::* aspect) {
  auto& ranks = reach_[place.path].*(place.is_plain_content ? &Reach::children : aspect);
  const Rank below = aspect == &Reach::subtree ? place.highest_rank_below : 0;
  ranks = std::max(ranks, static_cast<std::uint8_t>(std::max<Rank>(place.rank, below) + 1));
}

// Records what keeps every element of a name, and returns whether it did. That beats keeping the
// subtree at `top` only if they all lie in it. Parts cannot tell that a name does not occur.
bool Observer::record_all_named(std::string_view name, PathId top) {
  if (tree_.outline().has_further_paths) return false;
  const auto& paths = tree_.outline().paths;
  auto& [below, is_recorded] = searches_[name];
  if (below.empty()) {
    below.resize(paths.size());
    for (auto id = paths.size() - 1; id > 0; --id) {
      below[paths[id].parent] += below[id] + (paths[id].name == name ? 1 : 0);
    }
  }
  if (below[top] == 0 || below[top] < below[0]) return false;
  if (std::exchange(is_recorded, true)) return true;
  for (const auto& path : paths) {
    if (path.name == name) reach_[path.parent].children = rank_count;
  }
  return true;
}

}  // namespace structcache::xml
