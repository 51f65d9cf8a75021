// The functions beyond XPath 1.0: some of XPath 2.0's, and timestamp().

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/eval/evaluator.hpp"

namespace structcache::xml {
namespace {

// A search cannot be interrupted. This many steps take about a second at worst.
constexpr std::size_t max_search_steps = std::size_t{1} << 28;
constexpr std::size_t max_kept_regexes = 16;
// Enough to read the clock, and to keep compiling off an event loop.
constexpr std::size_t cost_of_compiling = 32 << 10;

}  // namespace

bool Evaluator::matches_call(const Call& call, const Context& context) {
  const auto& arguments = call.arguments;
  Scratch scratch(&budget_);
  std::pair<std::string, std::string> source;
  source.first = string(arguments[1], context, scratch);
  if (arguments.size() > 2) source.second = string(arguments[2], context, scratch);
  const auto text = string(arguments[0], context, scratch);

  auto known = regexes_.find(source);
  if (known == regexes_.end()) {
    if (regexes_.size() == max_kept_regexes) regexes_.clear();
    budget_.spend(cost_of_compiling);
    known = regexes_.try_emplace(source, source.first, source.second).first;
  }
  const auto& regex = known->second;
  const auto steps = text.size() * regex.size();
  if (steps > max_search_steps) {
    throw Error(Fault::query_limit,
                fmt::format("a text of {} bytes is too long for this pattern of matches(); search "
                            "smaller nodes, or use contains()",
                            text.size()));
  }
  budget_.spend(steps / 4);
  return regex.is_found_in(text);
}

// With no node, or with one that is no number, the result is NaN.
double Evaluator::aggregate_call(const Call& call, const Context& context) {
  const auto& argument = call.arguments[0];
  if (argument.type != Type::node_set) return number(argument, context);
  double result = std::numeric_limits<double>::quiet_NaN();
  double count = 0;
  each_node(argument, context, Order::sorted, [&](Node node) {
    const double value = number_of(node);
    if (++count == 1 || std::isnan(value)) {
      result = value;
    } else if (call.function == Function::avg) {
      result += value;
    } else {
      result = call.function == Function::min ? std::min(result, value) : std::max(result, value);
    }
    return !std::isnan(result);
  });
  return call.function == Function::avg && count > 0 ? result / count : result;
}

std::string_view Evaluator::join_call(const Call& call, const Context& context, Scratch& scratch) {
  const auto& parts = call.arguments[0];
  if (parts.type != Type::node_set) return string(parts, context, scratch);
  Scratch part(&budget_);
  const Scratch separator(string(call.arguments[1], context, part), &budget_);
  bool is_first = true;
  each_node(parts, context, Order::sorted, [&](Node node) {
    budget_.spend(separator.size());
    if (!std::exchange(is_first, false)) scratch += separator;
    scratch += string_of(node, part);
    return true;
  });
  return scratch;
}

}  // namespace structcache::xml
