#include "core/engine/scores.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/engine/use_sizes.hpp"

namespace structcache::core {
namespace {

// It scales all scores alike, and so changes no decision.
constexpr double alpha = 1;

// Eᵢ = max(1, children − parents), on the graph of element names.
std::vector<double> fan_outs(const xml::Outline& outline) {
  std::map<std::string_view, std::set<std::string_view>> children;
  std::map<std::string_view, std::set<std::string_view>> parents;
  for (const auto& path : std::span(outline.paths).subspan(2)) {
    const auto& parent = outline.paths[path.parent].name;
    children[parent].insert(path.name);
    parents[path.name].insert(parent);
  }
  std::vector<double> result;
  result.reserve(outline.paths.size());
  for (const auto& path : outline.paths) {
    result.push_back(std::max(1.0, static_cast<double>(children[path.name].size()) -
                                       static_cast<double>(parents[path.name].size())));
  }
  return result;
}

}  // namespace

bool Scores::is_news(const xml::Outline& outline) const {
  const std::scoped_lock lock(mutex_);
  return nodes_.size() < max_nodes &&
         std::any_of(
             outline.paths.begin() + 1, outline.paths.end(),
             [&](const auto& path) { return !by_key_.contains(path.key); });
}

void Scores::learn(const xml::Outline& outline, std::span<const double> factors) {
  const auto fan_out = fan_outs(outline);
  const UseSizes sizes(outline);

  const std::scoped_lock lock(mutex_);
  for (xml::PathId id = 1; id < outline.paths.size() && nodes_.size() < max_nodes; ++id) {
    const auto& path = outline.paths[id];
    if (!by_key_.try_emplace(path.key, nodes_.size()).second) continue;
    if (id == 1) kinds_.emplace_back();
    const auto parent = id == 1 ? 0 : by_key_.at(outline.paths[path.parent].key);
    const auto kind = id == 1 ? static_cast<std::uint32_t>(kinds_.size() - 1) : nodes_[parent].kind;
    nodes_.push_back({parent, kind, kinds_[kind].loss, 0, factors[id],
                      sizes.subtree(0) / std::max(1.0, sizes.subtree(id)), fan_out[id]});
    kinds_[kind].nodes += 1;
    kinds_[kind].fan_out += fan_out[id];
  }
}

Scores::NodeId Scores::node_of(const xml::Outline::Path& path) const {
  const std::scoped_lock lock(mutex_);
  const auto found = by_key_.find(path.key);
  return found == by_key_.end() ? 0 : found->second;
}

void Scores::reward(std::span<const NodeId> selected) {
  std::set<NodeId> known(selected.begin(), selected.end());
  known.erase(0);
  if (known.empty()) return;

  const std::scoped_lock lock(mutex_);
  auto& kind = kinds_[nodes_[*known.begin()].kind];
  kind.hits += 1;
  double total = 0;
  for (const auto id : known) {
    auto& node = nodes_[id];
    node.hits += 1;
    const auto gain = alpha * std::log(node.factor * node.smallness * node.hits / kind.hits *
                                       node.fan_out / (kind.fan_out / kind.nodes));
    node.gains += gain;
    total += gain;
  }
  const auto others = kind.nodes - static_cast<double>(known.size());
  const auto loss = others > 0 ? total / others : 0;
  kind.loss += loss;
  for (const auto id : known) nodes_[id].gains += loss;
}

double Scores::path_score(NodeId node) const {
  const std::scoped_lock lock(mutex_);
  double total = 0;
  for (; node != 0; node = nodes_[node].parent) {
    total += nodes_[node].gains - kinds_[nodes_[node].kind].loss;
  }
  return total;
}

}  // namespace structcache::core
