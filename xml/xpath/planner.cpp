#include "xml/xpath/planner.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "xml/xpath/number.hpp"

namespace structcache::xml {
namespace {

constexpr double no_last_position = Plan().last_position;

// Those that are evaluated in the same context as `expr`.
std::span<Expr> operands_of(Expr& expr) {
  if (auto* chain = std::get_if<Chain>(&expr.form)) return chain->operands;
  if (auto* call = std::get_if<Call>(&expr.form)) return call->arguments;
  if (auto* negation = std::get_if<Negation>(&expr.form)) return {negation->operand.get(), 1};
  auto* path = std::get_if<Path>(&expr.form);
  return path && path->source ? std::span(path->source.get(), 1) : std::span<Expr>();
}

// `../../a` is the same from all nodes with one grandparent, and `ancestor::a` from all siblings.
std::size_t levels_climbed(const Path& path) {
  std::size_t levels = 0;
  for (const auto& step : path.steps) {
    if (step.axis != Axis::parent && step.axis != Axis::ancestor) break;
    ++levels;
    if (!step.takes_all_of(Axis::parent)) break;
  }
  return levels;
}

// Its operands have theirs already.
std::size_t anchor_level_of(Expr& expr) {
  if (expr.uses_position || expr.is_call_of(Function::lang)) return 0;
  const auto* path = expr.as<Path>();
  if (path && path->start == Path::Start::context) return levels_climbed(*path);
  auto level = Plan::at_root;
  for (const auto& operand : operands_of(expr)) level = std::min(level, operand.plan.anchor_level);
  return level;
}

// Whether evaluating it takes no longer than looking it up, as with `'a'` and `../@id`.
bool is_trivial(Expr& expr) {
  const auto* path = expr.as<Path>();
  if (!path)
    return !expr.is_call_of(Function::id) && std::ranges::all_of(operands_of(expr), is_trivial);
  const auto is_one_move = [](const Step& step) {
    return step.predicates.empty() && (step.axis == Axis::parent || step.axis == Axis::attribute);
  };
  return !path->source && !path->steps.empty() && path->steps.back().axis == Axis::attribute &&
         std::ranges::all_of(path->steps, is_one_move);
}

// Whether it is like `preceding-sibling::a/b`: what lies within the nodes on one side of the
// context node. From one context node to the next, such a set only gains or loses at its near end.
bool looks_sideways(const Expr& expr) {
  const auto* path = expr.as<Path>();
  if (!path || path->start != Path::Start::context || path->steps.empty() ||
      path->steps.size() > max_streamed_steps) {
    return false;
  }
  const auto& first = path->steps.front();
  if (!is_sideways(first.axis) || first.is_positional()) return false;
  auto order = Order::single;
  for (const auto& step : std::span(path->steps).subspan(1)) {
    if (is_sideways(step.axis) || is_upward(step.axis)) return false;
    order = order_after(order, step);
  }
  return order <= Order::distinct;
}

// The last position at which `position() op bound` holds.
double last_position_in(const Expr& position, Operator op, const Expr& bound) {
  std::optional<double> number;
  if (const auto* literal = bound.as<double>()) number = *literal;
  if (const auto* text = bound.as<std::string>()) number = parse_number(*text);
  if (!number || std::isnan(*number) || !position.is_call_of(Function::position))
    return no_last_position;
  if (op == Operator::less) return std::ceil(*number) - 1;
  return op == Operator::equal || op == Operator::less_or_equal ? *number : no_last_position;
}

double last_position_where(const Expr& condition) {
  const auto* chain = condition.as<Chain>();
  if (!chain) return no_last_position;
  const auto& [operands, operators] = *chain;
  const auto op = operators.front();
  if (op == Operator::both || op == Operator::either) {
    std::vector<double> lasts(operands.size());
    std::ranges::transform(operands, lasts.begin(), last_position_where);
    return op == Operator::both ? std::ranges::min(lasts) : std::ranges::max(lasts);
  }
  if (operators.size() > 1) return no_last_position;
  return std::min(last_position_in(operands[0], op, operands[1]),
                  last_position_in(operands[1], mirrored(op), operands[0]));
}

std::optional<NamedMove> named_move_of(const Step& step) {
  using enum NodeTest::Kind;
  if (step.axis == Axis::child && step.test.kind == text) return NamedMove{NodeKind::text};
  if (step.test.kind != name) return std::nullopt;
  if (step.axis == Axis::child) return NamedMove{NodeKind::element, step.test.name};
  if (step.axis == Axis::attribute) return NamedMove{NodeKind::attribute, step.test.name};
  return std::nullopt;
}

// Positions count among the members of one parent, so a step that has them needs its own origins.
void join_named_steps(std::vector<Step>& steps) {
  const auto is_by_name = [](const Step& step) {
    return step.test.kind == NodeTest::Kind::name && named_move_of(step).has_value();
  };
  for (std::size_t index = 1; index < steps.size(); ++index) {
    auto& earlier = steps[index - 1];
    auto& step = steps[index];
    if (!is_by_name(earlier) || !earlier.predicates.empty()) continue;
    if (!is_by_name(step) || step.is_positional()) continue;
    earlier.is_passed_over = true;
    step.via = std::exchange(earlier.via, {});
    step.via.push_back(*named_move_of(earlier));
  }
}

std::optional<LookUp> look_up_of(const Expr& key, const Expr& value) {
  const auto* path = key.as<Path>();
  if (!path || path->start != Path::Start::context) return std::nullopt;
  LookUp look_up;
  if (const auto* number = value.as<double>()) {
    look_up.value = *number;
  } else if (const auto* text = value.as<std::string>()) {
    look_up.value = *text;
  } else {
    return std::nullopt;
  }
  for (const auto& step : path->steps) {
    auto move = named_move_of(step);
    if (!move) return std::nullopt;
    look_up.key.push_back(std::move(*move));
  }
  return look_up;
}

// The first comparison such as `a/@b = 'c'` that must hold for `condition` to.
std::optional<LookUp> look_up_in(const Expr& condition) {
  const auto* chain = condition.as<Chain>();
  if (!chain) return std::nullopt;
  const auto& [operands, operators] = *chain;
  if (operators.size() == 1 && operators.front() == Operator::equal) {
    auto found = look_up_of(operands[0], operands[1]);
    return found ? found : look_up_of(operands[1], operands[0]);
  }
  if (operators.front() != Operator::both) return std::nullopt;
  for (const auto& operand : operands) {
    if (auto found = look_up_in(operand)) return found;
  }
  return std::nullopt;
}

void plan_look_up(Step& step) {
  if (step.axis != Axis::child && step.axis != Axis::descendant) return;
  for (const auto& predicate : step.predicates) {
    if (step.look_up || predicate.is_positional()) return;
    step.look_up = look_up_in(predicate);
  }
}

class Planner {
 public:
  void plan(Expr& expr, bool is_in_predicate) {
    for (auto& operand : operands_of(expr)) plan(operand, is_in_predicate);
    expr.plan.anchor_level = anchor_level_of(expr);
    if (auto* path = std::get_if<Path>(&expr.form)) {
      plan_predicates(path->filters);
      plan_steps(path->steps);
    }
    if (!is_in_predicate) return;
    for (auto& operand : operands_of(expr)) keep_if_above(operand, expr.plan.anchor_level);
    auto* chain = std::get_if<Chain>(&expr.form);
    if (chain && is_comparison(chain->operators.front())) {
      plan_comparison(chain->operands[0], chain->operands[1]);
    }
  }

  // For one that is evaluated at many nodes, as a predicate is.
  void plan_repeated(Expr& expr) {
    plan(expr, true);
    keep_if_above(expr, 0);
  }

  std::size_t node_tests() const { return node_tests_; }

 private:
  void plan_steps(std::vector<Step>& steps) {
    for (auto& step : steps) {
      step.test.number = node_tests_++;
      plan_predicates(step.predicates);
      plan_look_up(step);
    }
    join_named_steps(steps);
  }

  void plan_predicates(std::vector<Expr>& predicates) {
    for (auto& predicate : predicates) {
      plan_repeated(predicate);
      const auto* number = predicate.as<double>();
      predicate.plan.last_position = number ? *number : last_position_where(predicate);
    }
  }

  // An operand with the anchor of its user is evaluated no more often than that is.
  void keep_if_above(Expr& expr, std::size_t level_of_user) {
    if (expr.plan.anchor_level <= level_of_user || is_trivial(expr)) return;
    expr.plan.keeps_value = true;
    expr.plan.memo = memos_++;
  }

  // The side that is shared more widely gets the summary.
  void plan_comparison(Expr& left, Expr& right) {
    if (left.type == Type::boolean || right.type == Type::boolean) return;
    for (auto* side : {&right, &left}) {
      side->plan.is_summarised = side->type == Type::node_set && side->plan.keeps_value;
      if (side->plan.is_summarised) return;
    }
    for (auto* side : {&right, &left}) {
      if (!looks_sideways(*side)) continue;
      const bool among_siblings = is_sibling_axis(side->as<Path>()->steps.front().axis);
      side->plan = {.is_summarised = true,
                    .anchor_level = among_siblings ? 1 : Plan::at_root,
                    .memo = memos_++};
      return;
    }
  }

  std::size_t memos_ = 0;
  std::size_t node_tests_ = 0;
};

}  // namespace

std::size_t plan_query(Expr& query) {
  Planner planner;
  planner.plan(query, false);
  return planner.node_tests();
}

std::size_t plan_query(Shape& query) {
  Planner planner;
  planner.plan(query.selection, false);
  if (query.drop) planner.plan(*query.drop, false);
  if (query.sort) planner.plan_repeated(*query.sort);
  for (auto& field : query.fields) planner.plan_repeated(field.value);
  return planner.node_tests();
}

}  // namespace structcache::xml
