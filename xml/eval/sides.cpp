#include "xml/eval/sides.hpp"

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <unordered_set>

namespace structcache::xml {
namespace {

bool lies_within(Node node, Node ancestor, Budget& budget) {
  for (node = node.parent(); node; node = node.parent()) {
    budget.spend();
    if (node == ancestor) return true;
  }
  return false;
}

// An attribute ends before the content of its element begins.
Node first_to_end(const NodeSet& nodes, Budget& budget) {
  auto first = nodes.front();
  for (const auto node : nodes | std::views::drop(1)) {
    if (!lies_within(node, first, budget)) break;
    first = node;
  }
  return first;
}

template <typename Nodes>
NodeSet first_child_of_each_parent(const Nodes& nodes, Budget& budget) {
  NodeSet firsts(&budget);
  std::pmr::unordered_set<std::uint64_t> parents(&budget);
  for (const auto node : nodes) {
    budget.spend();
    const auto parent = node.parent();
    if (node.is_attached() || !parent) continue;
    if (parents.insert(parent.position()).second) firsts.push_back(node);
  }
  return firsts;
}

}  // namespace

NodeSet covering_origins(Axis axis, const NodeSet& origins, Budget& budget) {
  if (axis == Axis::following) return {{first_to_end(origins, budget)}, &budget};
  if (axis == Axis::preceding) return {{origins.back()}, &budget};
  if (axis == Axis::following_sibling) return first_child_of_each_parent(origins, budget);
  auto lasts = first_child_of_each_parent(origins | std::views::reverse, budget);
  std::ranges::reverse(lasts);
  return lasts;
}

bool ends_before(Node first, Node second, Budget& budget) {
  return first < second && !lies_within(second, first, budget);
}

void put_farthest_first(Axis axis, NodeSet& nodes, Budget& budget) {
  if (!facts_of(axis).is_reverse) std::ranges::reverse(nodes);
  if (axis != Axis::preceding) return;

  // A node precedes an origin once it has ended, so it goes after those within it.
  NodeSet open(&budget);
  auto ended = nodes.begin();
  for (const auto node : nodes) {
    for (; !open.empty() && !lies_within(node, open.back(), budget); open.pop_back()) {
      *ended++ = open.back();
    }
    open.push_back(node);
  }
  std::ranges::reverse_copy(open, ended);
}

}  // namespace structcache::xml
