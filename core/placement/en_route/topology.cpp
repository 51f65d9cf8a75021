#include "core/placement/en_route/topology.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace structcache::core::placement {
namespace {

constexpr double largest_amount = 1e100;

bool is_amount(double value) {
  return value >= 0 && value <= largest_amount;
}

std::string amount_fault(double value) {
  if (value < 0) return fmt::format("must not be negative, but is {}", value);
  return fmt::format("must be a number up to {}, but is {}", largest_amount, value);
}

void measure_distances(Routes& routes) {
  routes.distance = routes.link_cost;
  for (const auto node : routes.order) {
    if (routes.next[node] != the_server)
      routes.distance[node] += routes.distance[routes.next[node]];
  }
}

std::string describe_cycle(const Topology& topology, NodeId start) {
  constexpr std::size_t most_names = 8;
  const auto& parents = topology.to_first_server().next;
  auto text = topology.name(start);
  std::size_t names = 1;
  for (auto node = parents[start]; node != start; node = parents[node]) {
    if (++names > most_names) return text + " -> ... -> " + topology.name(start);
    text += " -> " + topology.name(node);
  }
  return text + " -> " + topology.name(start);
}

}  // namespace

void check_amount(double value, std::string_view node, std::string_view field) {
  if (is_amount(value)) return;
  throw Error(fmt::format(R"(node "{}": "{}" {})", node, field, amount_fault(value)));
}

Topology::Topology(std::vector<NodeSpec> nodes, const std::optional<SecondServer>& second)
    : nodes_(std::move(nodes)) {
  resolve_parents();
  reject_cycles();
  if (second) find_spine(*second);
  order_depth_first();
  measure_distances(first_);
  second_ = first_;
  if (second) route_to_second_server(second->link_cost);
}

std::optional<NodeId> Topology::find(const std::string& name) const {
  const auto found = ids_.find(name);
  if (found == ids_.end()) return std::nullopt;
  return found->second;
}

double Topology::distance(NodeId from, NodeId to) const {
  const auto& up = first_.distance;
  auto meeting = from;
  while (meeting != the_server && meeting != to && !is_above(meeting, to))
    meeting = first_.next[meeting];
  if (meeting != the_server) return up[from] + up[to] - 2 * up[meeting];
  const auto to_root = [&](NodeId node) {
    auto root = node;
    while (first_.next[root] != the_server) root = first_.next[root];
    return up[node] - up[root];
  };
  return root_distance ? to_root(from) + *root_distance + to_root(to) : up[from] + up[to];
}

bool Topology::is_above(NodeId other, NodeId node) const {
  for (node = first_.next[node]; node != the_server; node = first_.next[node]) {
    if (node == other) return true;
  }
  return false;
}

std::vector<NodeId> Topology::neighbours_of(NodeId node) const {
  constexpr std::size_t max_neighbours = 32;
  std::vector<std::pair<double, NodeId>> others;
  for (NodeId other = 0; other < size(); ++other) {
    if (other != node) others.emplace_back(distance(node, other), other);
  }
  std::ranges::sort(others);
  std::vector<NodeId> nearest(std::min(others.size(), max_neighbours));
  for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = others[i].second;
  return nearest;
}

std::optional<NodeId> Topology::nearest_to(NodeId node,
                                           const std::function<bool(NodeId)>& qualifies) const {
  std::optional<NodeId> nearest;
  for (NodeId other = 0; other < size(); ++other) {
    if (other != node && qualifies(other) &&
        (!nearest || distance(node, other) < distance(node, *nearest)))
      nearest = other;
  }
  return nearest;
}

std::vector<NodeId> Topology::leaves() const {
  std::vector<bool> is_parent(size());
  for (const auto parent : first_.next) {
    if (parent != the_server) is_parent[parent] = true;
  }
  std::vector<NodeId> found;
  for (NodeId node = 0; node < size(); ++node) {
    if (!is_parent[node]) found.push_back(node);
  }
  return found;
}

void Topology::resolve_parents() {
  ids_.reserve(size());
  for (const auto& node : nodes_) {
    if (!ids_.emplace(node.name, ids_.size()).second) {
      throw Error(fmt::format(R"(node "{}" is listed twice)", node.name));
    }
  }
  for (const auto& node : nodes_) {
    check_amount(node.link_cost, node.name, "link_cost");
    const auto parent = node.parent ? find(*node.parent) : the_server;
    if (!parent) {
      throw Error(fmt::format(R"(node "{}": unknown parent "{}")", node.name, *node.parent));
    }
    first_.next.push_back(*parent);
    first_.link_cost.push_back(node.link_cost);
  }
}

void Topology::reject_cycles() const {
  std::vector<NodeId> reached_from(size(), the_server);
  for (NodeId start = 0; start < size(); ++start) {
    auto node = start;
    for (; node != the_server && reached_from[node] == the_server; node = first_.next[node]) {
      reached_from[node] = start;
    }
    if (node != the_server && reached_from[node] == start) {
      throw Error(fmt::format(R"(node "{}": its parents form a cycle: {})", name(node),
                              describe_cycle(*this, node)));
    }
  }
}

void Topology::find_spine(const SecondServer& second) {
  const auto last = find(second.at);
  if (!last) throw Error(fmt::format(R"(second_server: "at" names no node: "{}")", second.at));
  if (!is_amount(second.link_cost)) {
    throw Error(R"(second_server: "link_cost" )" + amount_fault(second.link_cost));
  }
  for (auto node = *last; node != the_server; node = first_.next[node]) spine_.push_back(node);
  std::ranges::reverse(spine_);
}

void Topology::order_depth_first() {
  std::vector<NodeId> pending;
  std::vector<std::vector<NodeId>> children(size());
  std::vector<bool> listed(size());
  // What is listed first lies deepest in the stack, and so is visited last.
  const auto list = [&](NodeId node) {
    if (listed[node]) return;
    listed[node] = true;
    (first_.next[node] == the_server ? pending : children[first_.next[node]]).push_back(node);
  };
  std::ranges::for_each(spine_, list);
  for (auto node = size(); node-- > 0;) list(node);

  while (!pending.empty()) {
    const auto node = pending.back();
    pending.pop_back();
    first_.order.push_back(node);
    pending.insert(pending.end(), children[node].begin(), children[node].end());
  }
}

void Topology::route_to_second_server(double link_cost) {
  second_.order.assign(spine_.rbegin(), spine_.rend());
  std::vector<bool> on_spine(size());
  auto next = the_server;
  for (const auto node : second_.order) {
    on_spine[node] = true;
    second_.next[node] = std::exchange(next, node);
    second_.link_cost[node] = std::exchange(link_cost, first_.link_cost[node]);
  }
  for (const auto node : first_.order) {
    if (!on_spine[node]) second_.order.push_back(node);
  }
  measure_distances(second_);
}

}  // namespace structcache::core::placement
