#pragma once

// The syntax tree of an XPath 1.0 expression.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "xml/xpath/plan.hpp"
#include "xml/xpath/vocabulary.hpp"

namespace structcache::xml {

struct Expr;

struct NodeTest {
  enum class Kind {
    name,
    prefix,    // `dc:*`
    any_name,  // `*`
    node,
    text,
    comment,
    any_instruction,
    instruction,  // `processing-instruction('name')`
  };

  Kind kind = Kind::node;
  std::string name;        // the name, the target, or the prefix with its colon
  std::size_t number = 0;  // among those of its query
};

struct Step {
  Axis axis = Axis::child;
  NodeTest test;
  std::vector<Expr> predicates;
  std::string parents_of;  // for the `//` of `//b[1]` or `//@b`: only the parents of a `b` matter

  // In `a/b/c`, the last step is taken `via` the others, which are then passed over.
  std::vector<NamedMove> via;
  bool is_passed_over = false;
  std::optional<LookUp> look_up;

  // Whether it is `all::node()`, with no predicate.
  bool takes_all_of(Axis all) const;
  bool is_positional() const;
};

// What is known, without looking, about nodes that steps have reached one after the other.
// Each value promises less than the one before it.
enum class Order {
  single,    // at most one node
  apart,     // in document order, and none lies within another
  sorted,    // in document order
  distinct,  // in any order, each once
  unknown,
};

// Following steps depth first takes stack for each of them, at every level of nested predicates.
inline constexpr std::size_t max_streamed_steps = 6;

struct Path {
  enum class Start { context, root, expression };

  Start start = Start::context;
  std::unique_ptr<Expr> source;  // for Start::expression
  std::vector<Expr> filters;     // the predicates of `source`
  std::vector<Step> steps;
  Order order = Order::unknown;  // of its nodes, if the steps are followed depth first
};

// Operators of one precedence, applied from the left. A list keeps long sums from making deep
// trees.
struct Chain {
  std::vector<Expr> operands;
  std::vector<Operator> operators;  // one fewer
};

struct Negation {
  std::unique_ptr<Expr> operand;
};

struct Call {
  Function function;
  std::vector<Expr> arguments;  // where the context node is implied, it is filled in
};

// Variables are strings, so every type is known before evaluation.
struct Expr {
  std::variant<std::string, double, Path, Chain, Negation, Call> form;
  Type type;
  bool uses_node = false;      // whether its value depends on the context node
  bool uses_position = false;  // or on the context position or size
  bool uses_size = false;      // or on the size in particular
  Plan plan;

  // Null if the expression has another form.
  template <typename Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }

  bool is_call_of(Function function) const {
    const auto* call = as<Call>();
    return call != nullptr && call->function == function;
  }

  // Whether, as a predicate, it needs to know where a node stands among the others.
  bool is_positional() const { return uses_position || type == Type::number; }
};

inline bool Step::takes_all_of(Axis all) const {
  return axis == all && test.kind == NodeTest::Kind::node && predicates.empty();
}

inline bool Step::is_positional() const {
  return std::ranges::any_of(predicates, &Expr::is_positional);
}

// The order of the nodes that `step` reaches from nodes in the order `before`.
Order order_after(Order before, const Step& step);

// These work out an expression's type and needs, and give equivalent spellings one tree.
Expr make_literal(std::string text);
Expr make_number(double value);
Expr make_path(Path path);
Expr make_operation(Expr left, Operator op, Expr right);
Expr make_negation(Expr operand);
Expr make_call(Function function, std::vector<Expr> arguments);

}  // namespace structcache::xml
