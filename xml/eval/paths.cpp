// Location paths and their predicates (XPath 1.0 §2).

#include <algorithm>
#include <array>
#include <cmath>

#include "xml/eval/axes.hpp"
#include "xml/eval/evaluator.hpp"
#include "xml/eval/sides.hpp"

namespace structcache::xml {
namespace {

// The node at the position `wanted` among those that `walk` visits. The walk stops there.
template <typename Walk>
Node node_at(double wanted, const Walk& walk) {
  Node found;
  double position = 0;
  walk([&](Node node) {
    if (++position == wanted) found = node;
    return position < wanted;
  });
  return found;
}

}  // namespace

// Visits those nodes of `walk` that satisfy `predicates`. Predicates that do not need to know how
// many there are judge each node as it comes, and stop the walk at their last position.
template <typename Walk>
bool Evaluator::sift(const Walk& walk, std::span<const Expr> predicates, Visitor visit) {
  std::array<std::size_t, 4> positions{};
  std::size_t streamed = 0;
  while (streamed < std::min(predicates.size(), positions.size()) &&
         !predicates[streamed].uses_size)
    ++streamed;
  const auto later = predicates.subspan(streamed);
  NodeSet candidates(&budget_);
  const auto collect = collector(candidates);
  const auto accept = later.empty() ? visit : Visitor(collect);
  bool wants_more = true;
  walk([&](Node node) {
    bool is_last = false;
    for (std::size_t i = 0; i < streamed; ++i) {
      is_last = static_cast<double>(++positions[i]) >= predicates[i].plan.last_position || is_last;
      if (!satisfies(predicates[i], {node, positions[i]})) return !is_last;
    }
    wants_more = accept(node);
    return wants_more && !is_last;
  });
  filter(candidates, later);
  return wants_more && std::ranges::all_of(candidates, visit);
}

NodeSet Evaluator::path_nodes(const Path& path, const Context& context) {
  NodeSet set(&budget_);
  if (path.source) {
    set = filtered_source(path, context);
  } else {
    set.push_back(path.start == Path::Start::root ? root() : context.node);
  }
  auto order = Order::sorted;
  for (const auto& step : path.steps) {
    if (step.is_passed_over) continue;
    order = order_after(set.size() <= 1 ? Order::single : order, step);
    set = take_step(step, set, order);
    order = std::min(order, Order::sorted);
  }
  return set;
}

NodeSet Evaluator::filtered_source(const Path& path, const Context& context) {
  const std::span filters = path.filters;
  if (std::ranges::all_of(filters,
                          [](const Expr& each) { return std::isinf(each.plan.last_position); })) {
    auto set = nodes(*path.source, context);
    filter(set, filters);
    return set;
  }
  NodeSet set(&budget_);
  sift([&](Visitor visit) { each_node(*path.source, context, Order::sorted, visit); }, filters,
       collector(set));
  return set;
}

// The nodes that `step` reaches from `origins`, in document order. They come in `order`.
NodeSet Evaluator::take_step(const Step& step, const NodeSet& origins, Order order) {
  // Unless positions count, it does not matter from which origin a node is reached.
  if (origins.size() > 1 && !step.is_positional()) {
    if (is_sideways(step.axis))
      return step_from_each(step, covering_origins(step.axis, origins, budget_), order);
    if (is_upward(step.axis) && !step.predicates.empty()) return climb(step, origins);
  }
  return step_from_each(step, origins, order);
}

// Judges an ancestor once, however many origins share it.
NodeSet Evaluator::climb(const Step& step, const NodeSet& origins) {
  auto reached = step_from_each({step.axis, step.test}, origins, Order::unknown);
  filter(reached, step.predicates);
  return reached;
}

NodeSet Evaluator::step_from_each(const Step& step, const NodeSet& origins, Order order) {
  NodeSet reached(&budget_);
  std::size_t tidy_at = 1 << 16;
  for (const auto origin : origins) {
    const auto start = static_cast<std::ptrdiff_t>(reached.size());
    walk_step(step, origin, collector(reached));
    if (facts_of(step.axis).is_reverse) std::reverse(reached.begin() + start, reached.end());
    // Axes that overlap would otherwise pile up duplicates by the million.
    if (order == Order::unknown && reached.size() > tidy_at) {
      sort(reached);
      tidy_at = std::max(tidy_at, 2 * reached.size());
    }
  }
  if (order > Order::sorted && origins.size() > 1) sort(reached);
  return reached;
}

bool Evaluator::walk_steps(std::span<const Step> steps, Node origin, Visitor visit) {
  if (steps.empty()) return visit(origin);
  while (steps.front().is_passed_over) steps = steps.subspan(1);
  if (steps.size() == 1) return walk_step(steps.front(), origin, visit);
  return walk_step(steps.front(), origin,
                   [&](Node node) { return walk_steps(steps.subspan(1), node, visit); });
}

// Visits the nodes that `step` selects from `origin`, in the order of its axis.
bool Evaluator::walk_step(const Step& step, Node origin, Visitor visit) {
  if (step.predicates.empty()) return axes_.walk(step, origin, visit);

  // Predicates before the first positional one can judge each node as it comes.
  const auto positional = std::ranges::find_if(step.predicates, &Expr::is_positional);
  const std::span leading(step.predicates.begin(), positional);
  const std::span rest(positional, step.predicates.end());
  const auto walk = [&](Visitor next) { return walk_filtered(step, leading, origin, next); };
  if (rest.empty()) return walk(visit);

  if (const auto* position = rest.front().as<double>()) {
    const auto node = node_at(*position, walk);
    const auto holds = [&](const Expr& predicate) { return satisfies(predicate, {node}); };
    return !node || !std::ranges::all_of(rest.subspan(1), holds) || visit(node);
  }
  if (!rest.front().uses_size) return sift(walk, rest, visit);
  NodeSet candidates(&budget_);
  walk(collector(candidates));
  filter(candidates, rest);
  return std::ranges::all_of(candidates, visit);
}

bool Evaluator::walk_filtered(const Step& step, std::span<const Expr> predicates, Node origin,
                              Visitor visit) {
  if (predicates.empty()) return axes_.walk(step, origin, visit);
  return axes_.walk_candidates(step, origin, [&](Node node) {
    const auto holds = [&](const Expr& predicate) { return satisfies(predicate, {node}); };
    return !std::ranges::all_of(predicates, holds) || visit(node);
  });
}

void Evaluator::filter(NodeSet& set, std::span<const Expr> predicates) {
  for (const auto& predicate : predicates) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < set.size(); ++i) {
      if (satisfies(predicate, {set[i], i + 1, set.size()})) set[kept++] = set[i];
    }
    set.resize(kept);
  }
}

bool Evaluator::satisfies(const Expr& predicate, const Context& context) {
  return predicate.type == Type::number
             ? number(predicate, context) == static_cast<double>(context.position)
             : boolean(predicate, context);
}

}  // namespace structcache::xml
