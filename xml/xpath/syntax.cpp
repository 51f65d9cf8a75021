#include "xml/xpath/syntax.hpp"

#include <algorithm>
#include <utility>

namespace structcache::xml {
namespace {

void inherit_needs(Expr& whole, const Expr& part) {
  whole.uses_node = whole.uses_node || part.uses_node;
  whole.uses_position = whole.uses_position || part.uses_position;
  whole.uses_size = whole.uses_size || part.uses_size;
}

// `[position() = 3]` is `[3]`.
void shorten_predicates(std::vector<Expr>& predicates) {
  for (auto& predicate : predicates) {
    auto* chain = std::get_if<Chain>(&predicate.form);
    if (chain != nullptr && chain->operators == std::vector{Operator::equal} &&
        chain->operands[0].is_call_of(Function::position) &&
        chain->operands[1].type == Type::number) {
      auto position = std::move(chain->operands[1]);
      predicate = std::move(position);
    }
  }
}

// `a/./b` is `a/b`. And `//b` is `descendant::b`, unless a predicate counts among siblings.
std::vector<Step> shorten_steps(std::vector<Step> steps) {
  std::vector<Step> kept;
  for (auto& step : steps) {
    if (step.takes_all_of(Axis::self)) continue;
    shorten_predicates(step.predicates);
    if ((step.axis == Axis::child || step.axis == Axis::attribute) && !kept.empty() &&
        kept.back().takes_all_of(Axis::descendant_or_self)) {
      if (step.axis == Axis::child && !step.is_positional()) {
        kept.pop_back();
        step.axis = Axis::descendant;
      } else if (step.test.kind == NodeTest::Kind::name) {
        kept.back().parents_of = step.test.name;
      }
    }
    kept.push_back(std::move(step));
  }
  return kept;
}

// `(a/b)/c` is `a/b/c`.
void lift_source(Path& path) {
  auto* inner = path.source ? std::get_if<Path>(&path.source->form) : nullptr;
  if (!inner || !path.filters.empty()) return;
  auto lifted = std::move(*inner);
  std::ranges::move(path.steps, std::back_inserter(lifted.steps));
  path = std::move(lifted);
}

bool picks_one(const Expr& predicate) {
  return predicate.as<double>() != nullptr || predicate.is_call_of(Function::last);
}

}  // namespace

Order order_after(Order before, const Step& step) {
  const bool from_one = before == Order::single;
  if (from_one && std::ranges::any_of(step.predicates, picks_one)) return Order::single;
  switch (step.via.empty() ? step.axis : Axis::child) {
    case Axis::self:
      return before;
    case Axis::parent:
      return from_one ? Order::single : Order::unknown;
    case Axis::attribute:
    case Axis::namespaces:
      return before <= Order::sorted ? Order::apart : before;
    case Axis::child:
      return before <= Order::apart ? Order::apart : std::max(before, Order::distinct);
    case Axis::descendant:
    case Axis::descendant_or_self:
      return before <= Order::apart ? Order::sorted : Order::unknown;
    case Axis::following_sibling:
      return from_one ? Order::apart : Order::unknown;
    case Axis::following:
      return from_one ? Order::sorted : Order::unknown;
    default:
      return from_one ? Order::distinct : Order::unknown;
  }
}

Expr make_literal(std::string text) {
  return {std::move(text), Type::string};
}

Expr make_number(double value) {
  return {value, Type::number};
}

Expr make_path(Path path) {
  lift_source(path);
  shorten_predicates(path.filters);
  path.steps = shorten_steps(std::move(path.steps));
  if (path.source && path.filters.empty() && path.steps.empty()) return std::move(*path.source);

  path.order = path.source ? Order::unknown : Order::single;
  for (const auto& step : path.steps) path.order = order_after(path.order, step);
  Expr expr{{}, Type::node_set, path.start == Path::Start::context};
  if (path.source) inherit_needs(expr, *path.source);
  expr.form = std::move(path);
  return expr;
}

Expr make_operation(Expr left, Operator op, Expr right) {
  const auto* so_far = left.as<Chain>();
  if (!so_far || facts_of(so_far->operators.front()).precedence != facts_of(op).precedence) {
    Expr started{Chain(), facts_of(op).result};
    inherit_needs(started, left);
    std::get<Chain>(started.form).operands.push_back(std::move(left));
    left = std::move(started);
  }
  inherit_needs(left, right);
  auto& chain = std::get<Chain>(left.form);
  chain.operators.push_back(op);
  chain.operands.push_back(std::move(right));
  return left;
}

Expr make_negation(Expr operand) {
  Expr expr{{}, Type::number};
  inherit_needs(expr, operand);
  expr.form = Negation{std::make_unique<Expr>(std::move(operand))};
  return expr;
}

Expr make_call(Function function, std::vector<Expr> arguments) {
  const auto& facts = facts_of(function);
  if (arguments.empty() && facts.max_arguments == 1) arguments.push_back(make_path({}));
  Expr expr{{},
            facts.result,
            function == Function::lang,
            function == Function::position || function == Function::last,
            function == Function::last};
  for (const auto& argument : arguments) inherit_needs(expr, argument);
  expr.form = Call{function, std::move(arguments)};
  return expr;
}

}  // namespace structcache::xml
