#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>

#include "xml/eval/axes.hpp"
#include "xml/eval/memos.hpp"
#include "xml/nodes/budget.hpp"
#include "xml/nodes/node_facts.hpp"
#include "xml/nodes/visitor.hpp"
#include "xml/xpath/query.hpp"
#include "xml/xpath/regex.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

struct Context {
  Node node;
  std::size_t position = 1;
  std::size_t size = 1;
};

// Evaluates expressions over one document. The caller names the type that it wants, and gets
// XPath's conversion to it. That lets most predicates run without building a node set or a string.
class Evaluator {
 public:
  // It takes only expressions of `query`.
  Evaluator(Reading& reading, const Query& query)
      : reading_(reading),
        budget_(reading.budget),
        axes_(reading, query.node_tests()),
        memos_(budget_) {}

  Node root() const { return Node::root_of(reading_); }

  bool boolean(const Expr& expr, const Context& context) {
    return expr.plan.keeps_value ? kept_boolean(expr, context) : compute_boolean(expr, context);
  }
  double number(const Expr& expr, const Context& context) {
    return expr.plan.keeps_value ? kept_number(expr, context) : compute_number(expr, context);
  }

  // The result lies in the document, in the expression, in a memo or in `scratch`.
  std::string_view string(const Expr& expr, const Context& context, Scratch& scratch) {
    return expr.plan.keeps_value ? kept_string(expr, context)
                                 : compute_string(expr, context, scratch);
  }

  // The same, but nothing for an empty node set.
  std::optional<std::string_view> string_if_any(const Expr& expr, const Context& context,
                                                Scratch& scratch);

  // In document order. `expr` has Type::node_set.
  NodeSet nodes(const Expr& expr, const Context& context);

 private:
  // evaluator.cpp: conversions and operators.
  bool kept_boolean(const Expr& expr, const Context& context);
  double kept_number(const Expr& expr, const Context& context);
  std::string_view kept_string(const Expr& expr, const Context& context);
  bool compute_boolean(const Expr& expr, const Context& context);
  double compute_number(const Expr& expr, const Context& context);
  std::string_view compute_string(const Expr& expr, const Context& context, Scratch& scratch);
  bool logic(const Chain& chain, const Context& context);
  double arithmetic(const Chain& chain, const Context& context);
  double number_of(Node node);
  std::string_view string_of(Node node, Scratch& scratch) {
    return string_value(node, scratch, budget_);
  }

  // comparisons.cpp
  bool compare(const Expr& left, Operator op, const Expr& right, const Context& context);
  bool compare_set_with_value(const Expr& set, Operator op, const Expr& value,
                              const Context& context);
  bool compare_sets(const Expr& left, Operator op, const Expr& right, const Context& context);
  bool any_text(const Expr& set, Operator op, std::string_view text, const Context& context);
  bool any_number(const Expr& set, Operator op, double value, const Context& context);

  // summarised_comparisons.cpp. The result is empty while a scan is the better way.
  std::optional<bool> compare_with_summary(const Expr& value, Operator op, const Expr& set,
                                           const Context& context);
  void summarise(const Expr& set, const Context& context, Memo& memo);

  // calls.cpp: the core function library, by the type of its result.
  bool boolean_call(const Call& call, const Context& context);
  double number_call(const Call& call, const Context& context);
  std::string_view string_call(const Call& call, const Context& context, Scratch& scratch);
  std::string_view name_call(const Call& call, const Context& context, Scratch& scratch);
  std::string_view substring_call(const Call& call, const Context& context, Scratch& scratch);
  NodeSet id_call(const Call& call, const Context& context);
  Node element_with_id(std::string_view id);

  // added_calls.cpp
  bool matches_call(const Call& call, const Context& context);
  double aggregate_call(const Call& call, const Context& context);
  std::string_view join_call(const Call& call, const Context& context, Scratch& scratch);

  // node_sets.cpp. `each_node` visits each once, in any order unless document order is `needed`.
  bool each_node(const Expr& expr, const Context& context, Order needed, Visitor visit);
  Node first_node(const Expr& expr, const Context& context);
  const NodeSet& kept_nodes(const Expr& expr, const Context& context);
  NodeSet compute_nodes(const Expr& expr, const Context& context);
  NodeSet unite(const Chain& chain, const Context& context);
  void sort(NodeSet& set);

  // paths.cpp
  NodeSet path_nodes(const Path& path, const Context& context);
  NodeSet filtered_source(const Path& path, const Context& context);
  NodeSet take_step(const Step& step, const NodeSet& origins, Order order);
  NodeSet climb(const Step& step, const NodeSet& origins);
  NodeSet step_from_each(const Step& step, const NodeSet& origins, Order order);
  bool walk_steps(std::span<const Step> steps, Node origin, Visitor visit);
  bool walk_step(const Step& step, Node origin, Visitor visit);
  bool walk_filtered(const Step& step, std::span<const Expr> predicates, Node origin,
                     Visitor visit);
  template <typename Walk>
  bool sift(const Walk& walk, std::span<const Expr> predicates, Visitor visit);
  void filter(NodeSet& set, std::span<const Expr> predicates);
  bool satisfies(const Expr& predicate, const Context& context);

  Reading& reading_;
  Budget& budget_;
  Axes axes_;
  Memos memos_;
  std::optional<std::pmr::unordered_map<Scratch, Node>> ids_;
  std::map<std::pair<std::string, std::string>, Regex> regexes_;  // by pattern and flags
};

}  // namespace structcache::xml
