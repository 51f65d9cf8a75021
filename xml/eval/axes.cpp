#include "xml/eval/axes.hpp"

#include <algorithm>
#include <utility>

#include "xml/eval/look_up.hpp"
#include "xml/nodes/node_facts.hpp"

namespace structcache::xml {
namespace {

using TestKind = NodeTest::Kind;

// Deeply recursive documents have a name on thousands of paths.
constexpr std::size_t max_listed_paths = 64;

unsigned kinds_passing(const Step& step) {
  constexpr auto bit_of = NodeFilter::bit_of;
  const auto kind = step.test.kind;
  if (step.axis == Axis::attribute) {
    return kind <= TestKind::node ? bit_of(NodeKind::attribute) : 0;
  }
  switch (kind) {
    case TestKind::node:
      return ~(bit_of(NodeKind::attribute) | bit_of(NodeKind::namespace_binding));
    case TestKind::text:
      return bit_of(NodeKind::text);
    case TestKind::comment:
      return bit_of(NodeKind::comment);
    case TestKind::any_instruction:
    case TestKind::instruction:
      return bit_of(NodeKind::processing_instruction);
    default:
      return bit_of(NodeKind::element);
  }
}

bool has_members(Node node) {
  return !is_leaf(node.kind());
}

}  // namespace

Axes::BoundTest& Axes::bind(const Step& step) {
  auto& test = tests_[step.test.number];
  if (test.is_bound) [[likely]] {
    return test;
  }
  test.is_bound = true;
  test.filter.kinds = kinds_passing(step);
  const auto kind = step.test.kind;
  if (kind == TestKind::prefix) test.filter.prefix = step.test.name;
  if (kind == TestKind::name || kind == TestKind::instruction) {
    test.filter.name = reading_.summary.find_name(step.test.name);
  }
  return test;
}

const std::vector<PathId>* Axes::paths_of(const Step& step, PathId origin) {
  auto& test = tests_[step.test.number];
  if (test.origin != origin || test.axis != step.axis) {
    if (step.test.kind != TestKind::name && step.parents_of.empty()) return nullptr;
    test.origin = origin;
    test.axis = step.axis;
    find_paths(step, bind(step));
  }
  return test.has_many_paths ? nullptr : &test.paths;
}

void Axes::find_paths(const Step& step, BoundTest& test) const {
  const auto& summary = reading_.summary;
  test.paths.clear();
  test.has_many_paths = false;
  const auto name = test.filter.name ? *test.filter.name : summary.find_name(step.parents_of);
  if (name == no_name) return;

  if (step.axis == Axis::child || step.axis == Axis::attribute) {
    const auto kind = step.axis == Axis::child ? NodeKind::element : NodeKind::attribute;
    const auto path = summary.find_child(follow(test.origin, step.via), kind, name);
    if (path != no_path) test.paths.push_back(path);
    return;
  }
  const auto named = summary.paths_named(name);
  test.has_many_paths = named.size() > max_listed_paths;
  if (test.has_many_paths) return;
  reading_.budget.spend(named.size());
  for (const auto own : named) {
    const auto path = step.parents_of.empty() ? own : summary[own].parent;
    if (summary.is_element(path) && summary.lies_below(path, test.origin) &&
        (step.parents_of.empty() || std::ranges::count(test.paths, path) == 0)) {
      test.paths.push_back(path);
    }
  }
}

PathId Axes::follow(PathId path, std::span<const NamedMove> moves) const {
  const auto& summary = reading_.summary;
  for (const auto& [kind, name] : moves) {
    path = summary.find_child(path, kind, summary.find_name(name));
  }
  return path;
}

bool Axes::offer(const Step& step, Node node, Visitor visit) {
  reading_.budget.spend();
  const bool passes = step.axis != Axis::attribute && node.is_attached()
                          ? step.test.kind == TestKind::node
                          : bind(step).filter.passes(node.column(), reading_.summary);
  return !passes || visit(node);
}

template <Node (Node::*Move)() const>
bool Axes::offer_from(const Step& step, Node node, Visitor visit) {
  for (; node; node = (node.*Move)()) {
    if (!offer(step, node, visit)) return false;
  }
  return true;
}

// For the axes that lead down.
bool Axes::within(const Step& step, Node top, Visitor visit) {
  if (!has_members(top)) return true;
  const Subtree subtree(top);
  if (const auto* paths = paths_of(step, subtree.path())) {
    return paths->empty() || subtree.each_on(*paths, visit);
  }
  if (step.axis == Axis::child)
    return offer_from<&Node::next_sibling>(step, top.first_child(), visit);
  if (step.axis == Axis::attribute) {
    return offer_from<&Node::next_attribute>(step, top.first_attribute(), visit);
  }
  return subtree.each_passing(bind(step).filter, visit);
}

bool Axes::namespaces(const Step& step, Node element, Visitor visit) {
  const auto& test = step.test;
  if (!element.is_element() || test.kind > TestKind::node) return true;
  return std::ranges::all_of(bindings_in_scope(element, reading_.budget), [&](Node binding) {
    const auto prefix = binding.bound_prefix();
    const bool passes =
        test.kind == TestKind::name ? prefix == test.name : prefix.starts_with(test.name);
    return !passes || visit(binding);
  });
}

bool Axes::following(const Step& step, Node node, Visitor visit) {
  // An element's content comes after its attributes.
  if (node.is_attached() && !within(step, node.parent(), visit)) return false;
  for (; node; node = node.parent()) {
    reading_.budget.spend();
    for (auto later = node.next_sibling(); later; later = later.next_sibling()) {
      if (!offer(step, later, visit) || !within(step, later, visit)) return false;
    }
  }
  return true;
}

bool Axes::preceding(const Step& step, Node node, Visitor visit) {
  const auto& filter = bind(step).filter;
  for (; node; node = node.parent()) {
    reading_.budget.spend();
    for (auto earlier = node.previous_sibling(); earlier; earlier = earlier.previous_sibling()) {
      if (has_members(earlier) && !Subtree(earlier).each_passing_backwards(filter, visit))
        return false;
      if (!offer(step, earlier, visit)) return false;
    }
  }
  return true;
}

bool Axes::walk(const Step& step, Node origin, Visitor visit) {
  reading_.budget.spend();
  switch (step.axis) {
    case Axis::child:
    case Axis::attribute:
    case Axis::descendant:
      return within(step, origin, visit);
    case Axis::descendant_or_self:
      return offer(step, origin, visit) && within(step, origin, visit);
    case Axis::self:
      return offer(step, origin, visit);
    case Axis::parent: {
      const auto parent = origin.parent();
      return !parent || offer(step, parent, visit);
    }
    case Axis::ancestor:
      return offer_from<&Node::parent>(step, origin.parent(), visit);
    case Axis::ancestor_or_self:
      return offer_from<&Node::parent>(step, origin, visit);
    case Axis::following_sibling:
      return offer_from<&Node::next_sibling>(step, origin.next_sibling(), visit);
    case Axis::preceding_sibling:
      return offer_from<&Node::previous_sibling>(step, origin.previous_sibling(), visit);
    case Axis::following:
      return following(step, origin, visit);
    case Axis::preceding:
      return preceding(step, origin, visit);
    case Axis::namespaces:
      return namespaces(step, origin, visit);
  }
  return true;
}

bool Axes::walk_candidates(const Step& step, Node origin, Visitor visit) {
  if (!step.look_up || !has_members(origin)) return walk(step, origin, visit);
  const Subtree subtree(origin);
  const auto fewest = reading_.budget.limits().min_indexed_nodes;
  const auto* paths = paths_of(step, subtree.path());
  if (!paths || fewest == SIZE_MAX || subtree.is_within(4 * fewest))
    return walk(step, origin, visit);

  const auto& [key, value] = *step.look_up;
  const auto each_holder = [&](PathId path, Visitor visit_holder) {
    const auto keys = follow(path, key);
    Node latest;
    const auto visit_once = [&](Node node) {
      for (auto levels = key.size(); levels > 0; --levels) node = node.parent();
      return node == std::exchange(latest, node) || visit_holder(node);
    };
    return keys == no_path || each_with_value(reading_, subtree, keys, value, visit_once);
  };
  if (paths->size() == 1) return each_holder(paths->front(), visit);
  NodeSet holders(&reading_.budget);
  for (const auto path : *paths) each_holder(path, collector(holders));
  std::ranges::sort(holders);
  return std::ranges::all_of(holders, visit);
}

}  // namespace structcache::xml
