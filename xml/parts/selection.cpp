#include "xml/parts/selection.hpp"

#include <set>

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {
namespace {

using PathSet = std::set<PathId>;

PathSet paths_after(const Outline& outline, const PathSet& from, const Step& step) {
  using enum NodeTest::Kind;
  const bool goes_deep = step.axis == Axis::descendant || step.axis == Axis::descendant_or_self;
  const auto kind = step.test.kind;
  const bool can_be_element = kind == name || kind == prefix || kind == any_name || kind == node;
  if ((!goes_deep && step.axis != Axis::child) || !can_be_element) return from;

  PathSet found = step.axis == Axis::descendant_or_self && kind == node ? from : PathSet();
  std::vector<bool> is_below(outline.paths.size());
  for (PathId id = 1; id < outline.paths.size(); ++id) {
    const auto& path = outline.paths[id];
    is_below[id] = from.contains(path.parent) || (goes_deep && is_below[path.parent]);
    const bool matches =
        kind == name ? path.name == step.test.name : path.name.starts_with(step.test.name);
    if (is_below[id] && matches) found.insert(id);
  }
  return found;
}

PathSet paths_of(const Outline& outline, const Expr& expr) {
  PathSet found;
  const auto add_all = [&](const std::vector<Expr>& operands) {
    for (const auto& operand : operands) found.merge(paths_of(outline, operand));
  };
  if (const auto* path = expr.as<Path>()) {
    found = path->source ? paths_of(outline, *path->source) : PathSet{0};
    for (const auto& step : path->steps) found = paths_after(outline, found, step);
  }
  if (const auto* chain = expr.as<Chain>()) add_all(chain->operands);
  if (const auto* call = expr.as<Call>()) add_all(call->arguments);
  if (const auto* negation = expr.as<Negation>()) return paths_of(outline, *negation->operand);
  return found;
}

}  // namespace

std::vector<PathId> selected_paths(const Outline& outline, const Query& query) {
  const auto found = paths_of(outline, query.expression());
  return {found.begin(), found.end()};
}

}  // namespace structcache::xml
