#include "core/engine/scores.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace structcache::core {
namespace {

// It scales all scores alike, and so changes no decision.
constexpr double alpha = 1;

// Eᵢ = max(1, children − parents), on the graph of element names.
std::vector<double> fan_outs(const xml::PathSummary& summary) {
  std::map<xml::NameId, std::set<xml::NameId>> children;
  std::map<xml::NameId, std::set<xml::NameId>> parents;
  for (xml::PathId id = 1; id < summary.size(); ++id) {
    const auto& path = summary[id];
    if (!summary.is_element(id) || path.parent == 0) continue;
    children[summary[path.parent].name].insert(path.name);
    parents[path.name].insert(summary[path.parent].name);
  }
  std::vector<double> result;
  result.reserve(summary.size());
  for (xml::PathId id = 0; id < summary.size(); ++id) {
    const auto name = summary[id].name;
    result.push_back(std::max(1.0, static_cast<double>(children[name].size()) -
                                       static_cast<double>(parents[name].size())));
  }
  return result;
}

}  // namespace

bool Scores::is_news(const xml::PathSummary& summary) const {
  const std::scoped_lock lock(mutex_);
  for (xml::PathId id = 1; id < summary.size() && nodes_.size() < max_nodes; ++id) {
    if (summary.is_element(id) && !by_key_.contains(summary[id].key)) return true;
  }
  return false;
}

void Scores::learn(const xml::Document& document, std::span<const double> factors) {
  const auto& summary = document.summary();
  const auto fan_out = fan_outs(summary);
  const auto bytes = xml::subtree_bytes(summary, document.directory());
  const std::scoped_lock lock(mutex_);
  for (xml::PathId id = 1; id < summary.size() && nodes_.size() < max_nodes; ++id) {
    const auto& path = summary[id];
    if (!summary.is_element(id) || !by_key_.try_emplace(path.key, nodes_.size()).second) continue;
    const bool is_root = path.parent == 0;
    if (is_root) kinds_.emplace_back();
    const auto parent = is_root ? 0 : by_key_.at(summary[path.parent].key);
    const auto kind = is_root ? static_cast<std::uint32_t>(kinds_.size() - 1) : nodes_[parent].kind;
    const auto smallness =
        static_cast<double>(bytes[0]) / std::max(1.0, static_cast<double>(bytes[id]));
    nodes_.push_back({parent, kind, kinds_[kind].loss, 0, factors[id], smallness, fan_out[id]});
    kinds_[kind].nodes += 1;
    kinds_[kind].fan_out += fan_out[id];
  }
}

Scores::NodeId Scores::node_of(const xml::PathSummary::Path& path) const {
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
