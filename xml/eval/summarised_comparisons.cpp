// Comparisons with a node set that many context nodes share, in whole or in part.

#include <algorithm>

#include "xml/eval/evaluator.hpp"
#include "xml/eval/sides.hpp"

namespace structcache::xml {
namespace {

// Null where all context nodes under one anchor have the same set.
const Step* sideways_step(const Expr& set) {
  return set.plan.keeps_value ? nullptr : &set.as<Path>()->steps.front();
}

// A summary reads the whole set, where a scan may stop early, so a few comparisons go without. The
// first records of a list have little before them, and should not need the rest of the document.
std::size_t scans_before_summary(const Step* sideways) {
  return sideways && facts_of(sideways->axis).is_reverse ? 32 : 4;
}

// How many of `holders` lie on `axis` from `origin`.
std::size_t count_on_axis(const NodeSet& holders, Axis axis, Node origin, Budget& budget) {
  if (is_sibling_axis(axis) && origin.is_attached()) return 0;
  const bool looks_back = facts_of(axis).is_reverse;
  const auto is_on_axis = [&](Node holder) {
    return looks_back ? ends_before(holder, origin, budget) : ends_before(origin, holder, budget);
  };
  return std::ranges::partition_point(holders, is_on_axis) - holders.begin();
}

}  // namespace

std::optional<bool> Evaluator::compare_with_summary(const Expr& value, Operator op, const Expr& set,
                                                    const Context& context) {
  auto& memo = memos_.of(set.plan, context.node);
  const auto* sideways = sideways_step(set);
  if (++memo.comparisons <= scans_before_summary(sideways)) return std::nullopt;

  const bool is_numeric = value.type == Type::number || !is_equality(op);
  if (!memo.summary) {
    memo.summary.emplace(budget_, op, is_numeric);
    summarise(set, context, memo);
  }
  auto& summary = *memo.summary;
  const auto groups =
      sideways ? count_on_axis(memo.holders, sideways->axis, context.node, budget_) : 1;
  Scratch scratch(&budget_);
  if (value.type != Type::node_set) {
    return is_numeric ? summary.matches(number(value, context), groups)
                      : summary.matches(string(value, context, scratch), groups);
  }
  return !each_node(value, context, Order::distinct, [&](Node node) {
    return !(is_numeric ? summary.matches(number_of(node), groups)
                        : summary.matches(string_of(node, scratch), groups));
  });
}

void Evaluator::summarise(const Expr& set, const Context& context, Memo& memo) {
  std::size_t group = 0;
  const auto add = [&](Node node) {
    memo.summary->add(node, group);
    return true;
  };
  const auto* sideways = sideways_step(set);
  if (!sideways) {
    each_node(set, context, Order::distinct, add);
    return;
  }

  // All that the first step can select from any context node under this anchor.
  const bool among_siblings = is_sibling_axis(sideways->axis);
  axes_.walk({among_siblings ? Axis::child : Axis::descendant, sideways->test},
             among_siblings ? memo.anchor : root(), collector(memo.holders));
  filter(memo.holders, sideways->predicates);
  put_farthest_first(sideways->axis, memo.holders, budget_);
  const auto further_steps = std::span(set.as<Path>()->steps).subspan(1);
  for (; group < memo.holders.size(); ++group) walk_steps(further_steps, memo.holders[group], add);
}

}  // namespace structcache::xml
