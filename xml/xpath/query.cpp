#include "xml/xpath/query.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/text/size.hpp"
#include "xml/xpath/parser.hpp"
#include "xml/xpath/planner.hpp"
#include "xml/xpath/spelling.hpp"

namespace structcache::xml {
namespace {

// Parsing and evaluating recurse, so no setting may allow more than the stack holds.
constexpr std::size_t nesting_ceiling = 256;

}  // namespace

Query::Query(std::shared_ptr<const Expr> expression, std::string canonical, std::size_t node_tests)
    : expression_(std::move(expression)),
      canonical_(std::move(canonical)),
      node_tests_(node_tests) {}

Query Query::parse(std::string_view text, const QueryLimits& limits) {
  if (text.size() > limits.max_length) {
    throw Error(Fault::query_limit,
                fmt::format("the query is longer than {}", describe_size(limits.max_length)));
  }
  auto expression =
      std::make_shared<Expr>(parse_expression(text, std::min(limits.max_nesting, nesting_ceiling)));
  const auto node_tests = plan_query(*expression);
  auto canonical = spell(*expression);
  return {std::move(expression), std::move(canonical), node_tests};
}

bool is_function_name(std::string_view name) {
  return function_named(name).has_value();
}

}  // namespace structcache::xml
