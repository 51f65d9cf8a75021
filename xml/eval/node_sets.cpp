// The ways to get at an expression's nodes: all of them, one at a time, or only the first.

#include <algorithm>
#include <iterator>

#include "xml/eval/evaluator.hpp"

namespace structcache::xml {
namespace {

// Following steps depth first takes stack for each of them, at every level of nested predicates.
constexpr std::size_t max_streamed_steps = 6;

auto document_order(Budget& budget) {
  return [&budget](Node a, Node b) {
    budget.spend();
    return a.precedes(b);
  };
}

}  // namespace

NodeSet Evaluator::nodes(const Expr& expr, const Context& context) {
  const auto* known = remembered(expr, context);
  if (!known) return compute_nodes(expr, context);
  budget_.spend(known->size());
  return {*known, &budget_};
}

bool Evaluator::each_node(const Expr& expr, const Context& context, Order needed, Visitor visit) {
  const auto visit_all = [&](const NodeSet& set) {
    budget_.spend(set.size());
    return std::ranges::all_of(set, visit);
  };
  if (const auto* known = remembered(expr, context)) return visit_all(*known);
  const auto* path = expr.as<Path>();
  if (!path || path->order > needed || path->steps.size() > max_streamed_steps) {
    return visit_all(compute_nodes(expr, context));
  }
  const auto origin = path->start == Path::Start::root ? reading_.tree.root() : context.node;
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

// In a predicate, a set that does not depend on the context is computed only once.
const NodeSet* Evaluator::remembered(const Expr& expr, const Context& context) {
  if (expr.uses_node || expr.uses_position || predicate_depth_ == 0) return nullptr;
  auto found = constant_sets_.find(&expr);
  if (found == constant_sets_.end()) {
    found = constant_sets_.emplace(&expr, compute_nodes(expr, context)).first;
  }
  return &found->second;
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
