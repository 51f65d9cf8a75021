// Location paths and their predicates (XPath 1.0 §2).

#include <algorithm>

#include "xml/eval/axes.hpp"
#include "xml/eval/evaluator.hpp"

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

NodeSet Evaluator::path_nodes(const Path& path, const Context& context) {
  NodeSet set(&budget_);
  if (path.source) {
    set = filtered_source(path, context);
  } else {
    set.push_back(path.start == Path::Start::root ? reading_.tree.root() : context.node);
  }
  auto order = Order::sorted;
  for (const auto& step : path.steps) {
    order = order_after(set.size() <= 1 ? Order::single : order, step);
    set = take_step(step, set, order);
    order = std::min(order, Order::sorted);
  }
  return set;
}

NodeSet Evaluator::filtered_source(const Path& path, const Context& context) {
  const std::span filters = path.filters;
  const auto* position = filters.empty() ? nullptr : filters.front().as<double>();
  if (!position) {
    auto set = nodes(*path.source, context);
    filter(set, filters);
    return set;
  }
  NodeSet set(&budget_);
  const auto walk = [&](Visitor visit) { each_node(*path.source, context, Order::sorted, visit); };
  if (const auto node = node_at(*position, walk)) set.push_back(node);
  filter(set, filters.subspan(1));
  return set;
}

// The nodes that `step` reaches from `origins`, in document order. They come in `order`.
NodeSet Evaluator::take_step(const Step& step, const NodeSet& origins, Order order) {
  NodeSet reached(&budget_);
  std::size_t tidy_at = 1 << 16;
  for (const auto origin : origins) {
    const auto start = static_cast<std::ptrdiff_t>(reached.size());
    walk_step(step, origin, [&reached](Node node) {
      reached.push_back(node);
      return true;
    });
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
  if (steps.size() == 1) return walk_step(steps.front(), origin, visit);
  return walk_step(steps.front(), origin,
                   [&](Node node) { return walk_steps(steps.subspan(1), node, visit); });
}

// Visits the nodes that `step` selects from `origin`, in the order of its axis.
bool Evaluator::walk_step(const Step& step, Node origin, Visitor visit) {
  if (step.predicates.empty()) return walk_axis(reading_, step, origin, visit);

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
  NodeSet candidates(&budget_);
  walk([&candidates](Node node) {
    candidates.push_back(node);
    return true;
  });
  filter(candidates, rest);
  return std::ranges::all_of(candidates, visit);
}

bool Evaluator::walk_filtered(const Step& step, std::span<const Expr> predicates, Node origin,
                              Visitor visit) {
  if (predicates.empty()) return walk_axis(reading_, step, origin, visit);
  return walk_axis(reading_, step, origin, [&](Node node) {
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
  ++predicate_depth_;
  const bool holds = predicate.type == Type::number
                         ? number(predicate, context) == static_cast<double>(context.position)
                         : boolean(predicate, context);
  --predicate_depth_;
  return holds;
}

}  // namespace structcache::xml
