// XPath 1.0 §3.4. A comparison with a node set holds if it holds for any of its nodes.

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_set>

#include "xml/eval/evaluator.hpp"

namespace structcache::xml {

bool Evaluator::compare(const Expr& left, Operator op, const Expr& right, const Context& context) {
  if (left.plan.is_summarised || right.plan.is_summarised) {
    const auto holds = right.plan.is_summarised
                           ? compare_with_summary(left, op, right, context)
                           : compare_with_summary(right, mirrored(op), left, context);
    if (holds) return *holds;
  }
  if (left.type == Type::node_set) {
    return right.type == Type::node_set ? compare_sets(left, op, right, context)
                                        : compare_set_with_value(left, op, right, context);
  }
  if (right.type == Type::node_set) {
    return compare_set_with_value(right, mirrored(op), left, context);
  }
  if (is_equality(op) && (left.type == Type::boolean || right.type == Type::boolean)) {
    return relates(boolean(left, context), op, boolean(right, context));
  }
  if (is_equality(op) && left.type == Type::string && right.type == Type::string) {
    Scratch left_scratch(&budget_);
    Scratch right_scratch(&budget_);
    return relates(string(left, context, left_scratch), op, string(right, context, right_scratch));
  }
  return relates(number(left, context), op, number(right, context));
}

bool Evaluator::compare_set_with_value(const Expr& set, Operator op, const Expr& value,
                                       const Context& context) {
  if (value.type == Type::boolean) {
    return relates(boolean(set, context), op, boolean(value, context));
  }
  if (value.type == Type::number || !is_equality(op)) {
    return any_number(set, op, number(value, context), context);
  }
  Scratch scratch(&budget_);
  return any_text(set, op, string(value, context, scratch), context);
}

// Takes one pass over each set, where trying every pair would be quadratic.
bool Evaluator::compare_sets(const Expr& left, Operator op, const Expr& right,
                             const Context& context) {
  if (!is_equality(op)) {
    // Only the right side's most favourable number matters. fmax and fmin pass over NaN.
    const bool wants_large = op == Operator::less || op == Operator::less_or_equal;
    double best = std::numeric_limits<double>::quiet_NaN();
    each_node(right, context, Order::distinct, [&](Node node) {
      best = wants_large ? std::fmax(best, number_of(node)) : std::fmin(best, number_of(node));
      return true;
    });
    return any_number(left, op, best, context);
  }

  // The side that varies with the context is usually the small one.
  const auto& gathered = left.uses_node ? left : right;
  const auto& searched = left.uses_node ? right : left;
  Scratch scratch(&budget_);
  std::pmr::unordered_set<Scratch> texts(&budget_);
  each_node(gathered, context, Order::distinct, [&](Node node) {
    texts.emplace(string_of(node, scratch));
    return true;
  });
  if (texts.empty()) return false;
  if (texts.size() == 1) return any_text(searched, op, *texts.begin(), context);
  // Any text differs from one of two.
  if (op == Operator::unequal) return boolean(searched, context);
  return !each_node(searched, context, Order::distinct, [&](Node node) {
    return !texts.contains(Scratch(string_of(node, scratch), &budget_));
  });
}

bool Evaluator::any_text(const Expr& set, Operator op, std::string_view text,
                         const Context& context) {
  const bool wants_equal = op == Operator::equal;
  Scratch scratch(&budget_);
  return !each_node(set, context, Order::distinct,
                    [&](Node node) { return (string_of(node, scratch) == text) != wants_equal; });
}

bool Evaluator::any_number(const Expr& set, Operator op, double value, const Context& context) {
  return !each_node(set, context, Order::distinct,
                    [&](Node node) { return !relates(number_of(node), op, value); });
}

}  // namespace structcache::xml
