#pragma once

// The types, axes, operators and functions of a query, and how each is spelled.

#include <cstddef>
#include <optional>
#include <string_view>

namespace structcache::xml {

enum class Type { node_set, boolean, number, string };

enum class Axis {
  ancestor,
  ancestor_or_self,
  attribute,
  child,
  descendant,
  descendant_or_self,
  following,
  following_sibling,
  namespaces,
  parent,
  preceding,
  preceding_sibling,
  self,
};

enum class Operator {
  either,
  both,
  equal,
  unequal,
  less,
  less_or_equal,
  greater,
  greater_or_equal,
  add,
  subtract,
  multiply,
  divide,
  modulo,
  unite,
};

constexpr bool is_sibling_axis(Axis axis) {
  return axis == Axis::following_sibling || axis == Axis::preceding_sibling;
}
constexpr bool is_sideways(Axis axis) {
  return is_sibling_axis(axis) || axis == Axis::following || axis == Axis::preceding;
}
constexpr bool is_upward(Axis axis) {
  return axis == Axis::parent || axis == Axis::ancestor || axis == Axis::ancestor_or_self;
}

constexpr bool is_equality(Operator op) {
  return op == Operator::equal || op == Operator::unequal;
}
constexpr bool is_comparison(Operator op) {
  return op >= Operator::equal && op <= Operator::greater_or_equal;
}

// The comparison that gives the same result with its operands swapped.
constexpr Operator mirrored(Operator op) {
  if (op == Operator::less) return Operator::greater;
  if (op == Operator::greater) return Operator::less;
  if (op == Operator::less_or_equal) return Operator::greater_or_equal;
  if (op == Operator::greater_or_equal) return Operator::less_or_equal;
  return op;
}

// From the loosest to the tightest.
enum class Precedence { either, both, equality, relation, sum, product, sign, unite, operand };

enum class Function {
  last,
  position,
  count,
  id,
  local_name,
  namespace_uri,
  name,
  string,
  concat,
  starts_with,
  contains,
  substring_before,
  substring_after,
  substring,
  string_length,
  normalize_space,
  translate,
  boolean,
  negate,
  always,
  never,
  lang,
  number,
  sum,
  floor,
  ceiling,
  round,
  // Those that XPath 1.0 lacks.
  lower_case,
  upper_case,
  ends_with,
  matches,
  string_join,
  min,
  max,
  avg,
  timestamp,
};

constexpr bool is_added(Function function) {
  return function > Function::round;
}

struct AxisFacts {
  std::string_view name;
  bool is_reverse = false;
};

struct OperatorFacts {
  std::string_view name;
  Precedence precedence;
  Type result;
};

struct FunctionFacts {
  std::string_view name;
  Type result;
  std::size_t min_arguments;
  std::size_t max_arguments;
  bool takes_node_set = false;
};

const AxisFacts& facts_of(Axis axis);
const OperatorFacts& facts_of(Operator op);
const FunctionFacts& facts_of(Function function);

std::optional<Axis> axis_named(std::string_view name);
std::optional<Operator> operator_named(std::string_view name);
std::optional<Function> function_named(std::string_view name);

}  // namespace structcache::xml
