#include "server/cluster/membership/membership.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace structcache::server {
namespace {

using core::placement::the_server;

constexpr std::size_t max_deputies = 8;

core::placement::Topology topology_of(const config::Settings::Cluster& cluster) {
  std::vector<core::placement::NodeSpec> specs;
  for (const auto& node : cluster.nodes) {
    specs.push_back({node.name, std::nullopt, node.link_cost.value_or(1)});
    if (!node.parent.empty()) specs.back().parent = node.parent;
  }
  std::optional<core::placement::SecondServer> second;
  if (cluster.second_server) second = {cluster.second_server->at, cluster.second_server->link_cost};
  core::placement::Topology topology(std::move(specs), second);
  topology.root_distance = cluster.root_distance.value_or(1);
  return topology;
}

NodeId own_place(const core::placement::Topology& topology, const std::string& name) {
  if (const auto node = topology.find(name)) return *node;
  throw std::runtime_error(
      fmt::format(R"(node "{}" is not in cluster.nodes; start with --node NAME, such as --node {})",
                  name, topology.name(0)));
}

std::vector<NodeId> nodes_after(NodeId start, const core::placement::Routes& routes) {
  std::vector<NodeId> nodes;
  for (auto node = routes.next[start]; node != the_server; node = routes.next[node])
    nodes.push_back(node);
  return nodes;
}

}  // namespace

Membership::Membership(const config::Settings& settings, const Membership* earlier)
    : settings_(settings.cluster),
      topology_(topology_of(settings_)),
      self_(own_place(topology_, settings.node)) {
  for (const auto& node : settings_.nodes) {
    const auto known = earlier ? earlier->topology_.find(node.name) : std::nullopt;
    const bool is_same = known && (*earlier)[*known].address == node.address;
    peers_.push_back(is_same ? earlier->peers_[*known]
                             : std::make_shared<Peer>(node.name, node.address));
    if (node.link_cost) peers_.back()->link_cost = *node.link_cost;
  }

  const auto& upwards = topology_.to_first_server();
  const auto& to_nearer = topology_.to_nearer_server(self_);
  way_up_ = {nodes_after(self_, upwards)};
  way_to_nearer_ = {nodes_after(self_, to_nearer), &to_nearer != &upwards};

  // Every superior comes earlier in one order, so the live nodes form a tree whoever has died.
  superiors_ = way_up_.nodes;
  for (std::size_t i = 0; i < max_deputies && upwards.order[i] != self_; ++i)
    superiors_.push_back(upwards.order[i]);

  neighbours_ = topology_.neighbours_of(self_);
}

core::placement::Topology Membership::measured_topology() const {
  auto measured = settings_;
  for (NodeId node = 0; node < size(); ++node)
    measured.nodes[node].link_cost = peers_[node]->link_cost.load();
  double furthest = 0;
  for (const auto node : others()) {
    if (parent_of(node) == the_server) furthest = std::max(furthest, between_roots(self_, node));
  }
  measured.root_distance = furthest;
  return topology_of(measured);
}

std::vector<NodeId> Membership::others() const {
  std::vector<NodeId> nodes;
  for (NodeId node = 0; node < size(); ++node) {
    if (node != self_) nodes.push_back(node);
  }
  return nodes;
}

std::optional<NodeId> Membership::superior() const {
  const auto live =
      std::ranges::find_if(superiors_, [this](NodeId node) { return !peers_[node]->is_down(); });
  return live == superiors_.end() ? std::nullopt : std::optional(*live);
}

double Membership::distance(NodeId from, NodeId to) const {
  double sum = 0;
  for (auto from_depth = depth_of(from), to_depth = depth_of(to); from != to;) {
    if (from_depth == 1 && to_depth == 1) return sum + between_roots(from, to);
    const bool from_climbs = from_depth >= to_depth;
    auto& node = from_climbs ? from : to;
    sum += peers_[node]->link_cost;
    node = parent_of(node);
    --(from_climbs ? from_depth : to_depth);
  }
  return sum;
}

// Only this node's own round trips are known, which must do for its root's.
double Membership::between_roots(NodeId first, NodeId second) const {
  if (settings_.root_distance || !measures_links()) return *topology_.root_distance;
  const bool is_own = first == self_ || topology_.is_above(first, self_);
  return peers_[is_own ? second : first]->round_trip();
}

bool Membership::is_nearer_than_server(NodeId node, const UpwardPath& way) const {
  // Of times so short, the measurements say little.
  constexpr double milliseconds_in_doubt = 2;
  return distance(self_, node) <=
         distance_to_server(way) + (measures_links() ? milliseconds_in_doubt : 0);
}

double Membership::distance_to_server(const UpwardPath& way) const {
  if (!way.ends_at_mirror) return distance(self_, the_server);
  return distance(self_, topology_.spine().back()) + settings_.second_server->link_cost;
}

void Membership::note_heard(const std::string& name, Features features) const {
  const auto node = topology_.find(name);
  if (!node) return;
  peers_[*node]->note_heard();
  peers_[*node]->note_features(features);
}

void Membership::learn_link_cost(NodeId node, double cost) const {
  constexpr double dearest = 1e12;
  if (!settings_.nodes[node].link_cost) peers_[node]->link_cost = std::min(cost, dearest);
}

void Membership::note_round_trip(NodeId to, std::chrono::microseconds time) const {
  const double milliseconds = std::chrono::duration<double, std::milli>(time).count();
  if (to != the_server) peers_[to]->note_round_trip(milliseconds);
  if (to != parent_of(self_)) return;
  learn_link_cost(self_, 0.8 * peers_[self_]->link_cost + 0.2 * milliseconds);
}

std::size_t Membership::depth_of(NodeId node) const {
  std::size_t depth = 0;
  for (; node != the_server; node = parent_of(node)) ++depth;
  return depth;
}

}  // namespace structcache::server
