// The ways to get at an expression's nodes: all of them, one at a time, or only the first.

#include <algorithm>
#include <iterator>

#include "xml/eval/evaluator.hpp"

namespace structcache::xml {
namespace {

auto document_order(Budget& budget) {
  return [&budget](Node a, Node b) {
    budget.spend();
    return a < b;
  };
}

}  // namespace

NodeSet Evaluator::nodes(const Expr& expr, const Context& context) {
  if (!expr.plan.keeps_value) return compute_nodes(expr, context);
  const auto& known = kept_nodes(expr, context);
  budget_.spend(known.size());
  return {known, &budget_};
}

bool Evaluator::each_node(const Expr& expr, const Context& context, Order needed, Visitor visit) {
  const auto visit_all = [&](const NodeSet& set) {
    budget_.spend(set.size());
    return std::ranges::all_of(set, visit);
  };
  // Under a nearer anchor, the set may serve too few nodes to be worth finishing.
  if (expr.plan.keeps_value && expr.plan.anchor_level == Plan::at_root)
    return visit_all(kept_nodes(expr, context));
  const auto* path = expr.as<Path>();
  if (!path || path->order > needed || path->steps.size() > max_streamed_steps) {
    return visit_all(compute_nodes(expr, context));
  }
  const auto origin = path->start == Path::Start::root ? root() : context.node;
  return walk_steps(path->steps, origin, visit);
}

Node Evaluator::first_node(const Expr& expr, const Context& context) {
  // `name()` and its kin are mostly about the context node itself.
  const auto* path = expr.as<Path>();
  if (path != nullptr && path->start == Path::Start::context && path->steps.empty())
    return context.node;
  Node first;
  each_node(expr, context, Order::sorted, [&first](Node node) {
    first = node;
    return false;
  });
  return first;
}

const NodeSet& Evaluator::kept_nodes(const Expr& expr, const Context& context) {
  auto& memo = memos_.of(expr.plan, context.node);
  if (!memo.nodes) memo.nodes.emplace(compute_nodes(expr, context));
  return *memo.nodes;
}

NodeSet Evaluator::compute_nodes(const Expr& expr, const Context& context) {
  budget_.spend();
  if (const auto* path = expr.as<Path>()) return path_nodes(*path, context);
  if (const auto* chain = expr.as<Chain>()) return unite(*chain, context);
  return id_call(std::get<Call>(expr.form), context);
}

NodeSet Evaluator::unite(const Chain& chain, const Context& context) {
  NodeSet all(&budget_);
  for (const auto& operand : chain.operands) {
    const auto more = nodes(operand, context);
    NodeSet merged(&budget_);
    merged.reserve(all.size() + more.size());
    budget_.spend(merged.capacity());
    std::ranges::set_union(all, more, std::back_inserter(merged), document_order(budget_));
    all = std::move(merged);
  }
  return all;
}

// Also removes duplicates. Most sets turn out to be in order already.
void Evaluator::sort(NodeSet& set) {
  const auto precedes = document_order(budget_);
  if (!std::ranges::is_sorted(set, precedes)) std::ranges::sort(set, precedes);
  set.erase(std::ranges::unique(set).begin(), set.end());
}

}  // namespace structcache::xml
