#include "xml/eval/evaluator.hpp"

#include <algorithm>
#include <cmath>

#include "xml/xpath/number.hpp"

namespace structcache::xml {
namespace {

double calculate(double left, Operator op, double right) {
  switch (op) {
    case Operator::add:
      return left + right;
    case Operator::subtract:
      return left - right;
    case Operator::multiply:
      return left * right;
    case Operator::divide:
      return left / right;
    default:
      return std::fmod(left, right);
  }
}

}  // namespace

std::optional<std::string_view> Evaluator::string_if_any(const Expr& expr, const Context& context,
                                                         Scratch& scratch) {
  if (expr.type != Type::node_set) return string(expr, context, scratch);
  if (expr.plan.keeps_value)
    return boolean(expr, context) ? std::optional(kept_string(expr, context)) : std::nullopt;
  const auto node = first_node(expr, context);
  return node ? std::optional(string_of(node, scratch)) : std::nullopt;
}

bool Evaluator::kept_boolean(const Expr& expr, const Context& context) {
  budget_.spend();
  auto& memo = memos_.of(expr.plan, context.node);
  if (!memo.boolean) memo.boolean = compute_boolean(expr, context);
  return *memo.boolean;
}

double Evaluator::kept_number(const Expr& expr, const Context& context) {
  budget_.spend();
  auto& memo = memos_.of(expr.plan, context.node);
  if (!memo.number) memo.number = compute_number(expr, context);
  return *memo.number;
}

std::string_view Evaluator::kept_string(const Expr& expr, const Context& context) {
  auto& memo = memos_.of(expr.plan, context.node);
  if (!memo.string) memo.string = compute_string(expr, context, memo.scratch);
  // The caller is about to work on it.
  budget_.spend(memo.string->size() + 1);
  return *memo.string;
}

bool Evaluator::compute_boolean(const Expr& expr, const Context& context) {
  budget_.spend();
  if (expr.type == Type::boolean) {
    const auto* chain = expr.as<Chain>();
    return chain ? logic(*chain, context) : boolean_call(std::get<Call>(expr.form), context);
  }
  if (expr.type == Type::node_set) {
    return !each_node(expr, context, Order::distinct, [](Node) { return false; });
  }
  if (expr.type == Type::number) {
    const double value = number(expr, context);
    return value != 0 && !std::isnan(value);
  }
  Scratch scratch(&budget_);
  return !string(expr, context, scratch).empty();
}

double Evaluator::compute_number(const Expr& expr, const Context& context) {
  budget_.spend();
  if (expr.type == Type::number) {
    if (const auto* literal = expr.as<double>()) return *literal;
    if (const auto* chain = expr.as<Chain>()) return arithmetic(*chain, context);
    if (const auto* negation = expr.as<Negation>()) return -number(*negation->operand, context);
    return number_call(std::get<Call>(expr.form), context);
  }
  if (expr.type == Type::boolean) return boolean(expr, context) ? 1 : 0;
  Scratch scratch(&budget_);
  return parse_number(string(expr, context, scratch));
}

std::string_view Evaluator::compute_string(const Expr& expr, const Context& context,
                                           Scratch& scratch) {
  if (expr.type == Type::node_set) return string_of(first_node(expr, context), scratch);
  if (expr.type == Type::boolean) return boolean(expr, context) ? "true" : "false";
  if (expr.type == Type::number) return scratch = format_number(number(expr, context));
  const auto* literal = expr.as<std::string>();
  const std::string_view text =
      literal ? *literal : string_call(std::get<Call>(expr.form), context, scratch);
  budget_.spend(text.size() + 1);
  return text;
}

bool Evaluator::logic(const Chain& chain, const Context& context) {
  const auto& [operands, operators] = chain;
  const auto holds = [&](const Expr& operand) { return boolean(operand, context); };
  if (operators.front() == Operator::either) return std::ranges::any_of(operands, holds);
  if (operators.front() == Operator::both) return std::ranges::all_of(operands, holds);

  bool result = compare(operands[0], operators[0], operands[1], context);
  for (std::size_t i = 1; i < operators.size(); ++i) {
    const auto so_far = make_call(result ? Function::always : Function::never, {});
    result = compare(so_far, operators[i], operands[i + 1], context);
  }
  return result;
}

double Evaluator::arithmetic(const Chain& chain, const Context& context) {
  double result = number(chain.operands.front(), context);
  for (std::size_t i = 0; i < chain.operators.size(); ++i) {
    result = calculate(result, chain.operators[i], number(chain.operands[i + 1], context));
  }
  return result;
}

double Evaluator::number_of(Node node) {
  Scratch scratch(&budget_);
  return parse_number(string_of(node, scratch));
}

}  // namespace structcache::xml
