#pragma once

// The types, axes, operators and functions of XPath 1.0, and how each is spelled.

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
};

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
