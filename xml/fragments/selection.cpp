#include "xml/fragments/selection.hpp"

#include <set>

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {
namespace {

using PathSet = std::set<PathId>;

PathSet paths_after(const PathSummary& summary, const PathSet& from, const Step& step) {
  using enum NodeTest::Kind;
  const bool goes_deep = step.axis == Axis::descendant || step.axis == Axis::descendant_or_self;
  const auto kind = step.test.kind;
  const bool can_be_element = kind == name || kind == prefix || kind == any_name || kind == node;
  if ((!goes_deep && step.axis != Axis::child) || !can_be_element) return from;

  PathSet found = step.axis == Axis::descendant_or_self && kind == node ? from : PathSet();
  std::vector<bool> is_below(summary.size());
  for (PathId id = 1; id < summary.size(); ++id) {
    if (!summary.is_element(id)) continue;
    const auto& path = summary[id];
    const auto own = summary.name_of(id);
    is_below[id] = from.contains(path.parent) || (goes_deep && is_below[path.parent]);
    const bool matches = kind == name ? own == step.test.name : own.starts_with(step.test.name);
    if (is_below[id] && matches) found.insert(id);
  }
  return found;
}

PathSet paths_of(const PathSummary& summary, const Expr& expr) {
  PathSet found;
  const auto add_all = [&](const std::vector<Expr>& operands) {
    for (const auto& operand : operands) found.merge(paths_of(summary, operand));
  };
  if (const auto* path = expr.as<Path>()) {
    found = path->source ? paths_of(summary, *path->source) : PathSet{0};
    for (const auto& step : path->steps) found = paths_after(summary, found, step);
  }
  if (const auto* chain = expr.as<Chain>()) add_all(chain->operands);
  if (const auto* call = expr.as<Call>()) add_all(call->arguments);
  if (const auto* negation = expr.as<Negation>()) return paths_of(summary, *negation->operand);
  return found;
}

}  // namespace

std::vector<PathId> selected_paths(const PathSummary& summary, const Query& query) {
  const auto found = paths_of(summary, query.expression());
  return {found.begin(), found.end()};
}

}  // namespace structcache::xml
