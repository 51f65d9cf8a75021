#include "xml/fragments/fragment.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "xml/eval/evaluator.hpp"
#include "xml/fragments/copy.hpp"
#include "xml/pages/by_demand.hpp"
#include "xml/xpath/spelling.hpp"

namespace structcache::xml {
namespace {

// Each one is parsed anew, and a query may have thousands of steps.
constexpr std::size_t max_narrowings = 32;

// The steps of an absolute path; none for any other query.
std::span<const Step> absolute_steps(const Query& query) {
  const auto* path = query.expression().as<Path>();
  if (!path || path->start != Path::Start::root || query.shape() != nullptr) return {};
  return path->steps;
}

bool selects_child_elements(const Step& step) {
  using enum NodeTest::Kind;
  const auto kind = step.test.kind;
  return step.axis == Axis::child && (kind == name || kind == prefix || kind == any_name);
}

// Whether an expression or a step reads nothing outside the subtree of its context node, but for
// what that inherits.
bool looks_down(const Expr& expr);

bool all_look_down(std::span<const Expr> list) {
  return std::ranges::all_of(list, looks_down);
}

bool steps_down(const Step& step) {
  constexpr std::array downward = {Axis::self, Axis::attribute, Axis::child, Axis::descendant,
                                   Axis::descendant_or_self};
  return std::ranges::count(downward, step.axis) > 0 && all_look_down(step.predicates);
}

bool looks_down(const Expr& expr) {
  if (const auto* path = expr.as<Path>()) {
    return path->start != Path::Start::root && (!path->source || looks_down(*path->source)) &&
           all_look_down(path->filters) && std::ranges::all_of(path->steps, steps_down);
  }
  if (const auto* call = expr.as<Call>()) {
    return call->function != Function::id && all_look_down(call->arguments);
  }
  if (const auto* chain = expr.as<Chain>()) return all_look_down(chain->operands);
  if (const auto* negation = expr.as<Negation>()) return looks_down(*negation->operand);
  return true;
}

// The broader query has the first `depth` steps, and `kept` predicates on the last of them.
Narrowing narrowing_at(std::span<const Step> steps, std::size_t depth, std::size_t kept) {
  const auto& last = steps[depth - 1];
  const Step bare{last.axis, last.test};
  const std::span predicates = last.predicates;
  auto broader = spell_steps(steps.first(depth - 1)) + spell_steps({&bare, 1}) +
                 spell_predicates(predicates.first(kept));
  std::string narrower;
  for (std::size_t i = 0; i < depth; ++i) narrower += "/*";
  narrower += spell_predicates(predicates.subspan(kept)) + spell_steps(steps.subspan(depth));
  return {std::move(broader), Query::restore(narrower)};
}

// All of `selected` lie equally deep.
DocumentHandle copy_under_bare_ancestors(const NodeSet& selected, Node root) {
  const auto& reading = *root.slot().reading;
  const auto max_bytes = reading.budget.limits().max_answer_bytes;
  Builder builder({.max_bytes = max_bytes, .max_depth = SIZE_MAX},
                  {.first_run = Paging().longest_run, .largest_decoded = SIZE_MAX});
  auto innermost_open = root;
  std::vector<Node> to_open;
  for (const auto element : selected) {
    for (auto above = element.parent(); above != innermost_open; above = above.parent()) {
      to_open.push_back(above);
      if (innermost_open == root) continue;
      builder.end_element();
      innermost_open = innermost_open.parent();
    }
    for (; !to_open.empty(); to_open.pop_back()) start_bare_copy(to_open.back(), builder);
    innermost_open = element.parent();
    copy_subtree(element, builder);
  }
  for (; innermost_open != root; innermost_open = innermost_open.parent()) builder.end_element();
  return builder.finish_like(reading.document);
}

}  // namespace

Page cut_fragment(const Document& document, const Query& query, const QueryLimits& limits) {
  const auto steps = absolute_steps(query);
  if (steps.empty() || !std::ranges::all_of(steps, selects_child_elements)) return nullptr;
  Budget budget(limits);
  Reading reading(document, budget);
  Evaluator evaluator(reading, query);
  try {
    const auto root = evaluator.root();
    const auto fragment =
        copy_under_bare_ancestors(evaluator.nodes(query.expression(), {root}), root);
    return DemandPages(*fragment, LayerPlan(fragment->summary().size()), no_compression).next();
  } catch (const GapReached&) {
    return nullptr;
  } catch (const Error& error) {
    if (error.fault() != Fault::document_limit) throw;
    return nullptr;
  }
}

std::vector<Narrowing> narrowings(const Query& query) {
  const auto steps = absolute_steps(query);
  const auto deepest = static_cast<std::size_t>(
      std::ranges::find_if_not(steps, selects_child_elements) - steps.begin());
  std::vector<Narrowing> found;
  if (!std::ranges::all_of(steps.subspan(deepest), steps_down)) return found;
  for (auto depth = deepest; depth > 0; --depth) {
    const auto& predicates = steps[depth - 1].predicates;
    for (auto kept = predicates.size(); found.size() < max_narrowings; --kept) {
      found.push_back(narrowing_at(steps, depth, kept));
      if (kept == 0 || predicates[kept - 1].is_positional() || !looks_down(predicates[kept - 1]))
        break;
    }
    if (!steps_down(steps[depth - 1])) break;
  }
  return found;
}

}  // namespace structcache::xml
