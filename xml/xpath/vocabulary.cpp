#include "xml/xpath/vocabulary.hpp"

#include <array>
#include <cstdint>

namespace structcache::xml {
namespace {

// Each table is in the order of its enumeration.

constexpr auto axis_table = std::to_array<AxisFacts>({
    {"ancestor", true},
    {"ancestor-or-self", true},
    {"attribute"},
    {"child"},
    {"descendant"},
    {"descendant-or-self"},
    {"following"},
    {"following-sibling"},
    {"namespace"},
    {"parent"},
    {"preceding", true},
    {"preceding-sibling", true},
    {"self"},
});

constexpr auto operator_table = std::to_array<OperatorFacts>({
    {"or", Precedence::either, Type::boolean},
    {"and", Precedence::both, Type::boolean},
    {"=", Precedence::equality, Type::boolean},
    {"!=", Precedence::equality, Type::boolean},
    {"<", Precedence::relation, Type::boolean},
    {"<=", Precedence::relation, Type::boolean},
    {">", Precedence::relation, Type::boolean},
    {">=", Precedence::relation, Type::boolean},
    {"+", Precedence::sum, Type::number},
    {"-", Precedence::sum, Type::number},
    {"*", Precedence::product, Type::number},
    {"div", Precedence::product, Type::number},
    {"mod", Precedence::product, Type::number},
    {"|", Precedence::unite, Type::node_set},
});

constexpr auto function_table = std::to_array<FunctionFacts>({
    {"last", Type::number, 0, 0},
    {"position", Type::number, 0, 0},
    {"count", Type::number, 1, 1, true},
    {"id", Type::node_set, 1, 1},
    {"local-name", Type::string, 0, 1, true},
    {"namespace-uri", Type::string, 0, 1, true},
    {"name", Type::string, 0, 1, true},
    {"string", Type::string, 0, 1},
    {"concat", Type::string, 2, SIZE_MAX},
    {"starts-with", Type::boolean, 2, 2},
    {"contains", Type::boolean, 2, 2},
    {"substring-before", Type::string, 2, 2},
    {"substring-after", Type::string, 2, 2},
    {"substring", Type::string, 2, 3},
    {"string-length", Type::number, 0, 1},
    {"normalize-space", Type::string, 0, 1},
    {"translate", Type::string, 3, 3},
    {"boolean", Type::boolean, 1, 1},
    {"not", Type::boolean, 1, 1},
    {"true", Type::boolean, 0, 0},
    {"false", Type::boolean, 0, 0},
    {"lang", Type::boolean, 1, 1},
    {"number", Type::number, 0, 1},
    {"sum", Type::number, 1, 1, true},
    {"floor", Type::number, 1, 1},
    {"ceiling", Type::number, 1, 1},
    {"round", Type::number, 1, 1},
    {"lower-case", Type::string, 1, 1},
    {"upper-case", Type::string, 1, 1},
    {"ends-with", Type::boolean, 2, 2},
    {"matches", Type::boolean, 2, 3},
    {"string-join", Type::string, 2, 2},
    {"min", Type::number, 1, 1},
    {"max", Type::number, 1, 1},
    {"avg", Type::number, 1, 1},
    {"timestamp", Type::number, 1, 1},
});

template <typename Enum, typename Table>
std::optional<Enum> find_named(const Table& table, std::string_view name) {
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (table[index].name == name) return static_cast<Enum>(index);
  }
  return std::nullopt;
}

}  // namespace

const AxisFacts& facts_of(Axis axis) {
  return axis_table[static_cast<std::size_t>(axis)];
}

const OperatorFacts& facts_of(Operator op) {
  return operator_table[static_cast<std::size_t>(op)];
}

const FunctionFacts& facts_of(Function function) {
  return function_table[static_cast<std::size_t>(function)];
}

std::optional<Axis> axis_named(std::string_view name) {
  return find_named<Axis>(axis_table, name);
}

std::optional<Operator> operator_named(std::string_view name) {
  return find_named<Operator>(operator_table, name);
}

std::optional<Function> function_named(std::string_view name) {
  return find_named<Function>(function_table, name);
}

}  // namespace structcache::xml
