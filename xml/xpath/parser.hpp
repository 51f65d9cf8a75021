#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "xml/limits.hpp"
#include "xml/xpath/query_spec.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// What the expressions of one query share while they are parsed. The limits hold for all together.
struct Parsing {
  const QueryLimits& limits;
  const Variables* variables = nullptr;  // null if the query can have none

  std::size_t length = 0;  // so far, with a variable's value wherever it is used
  std::size_t patterns = 0;
  std::size_t pattern_size = 0;  // as `Regex` counts it
  bool is_xpath_1 = true;        // no added function is called
};

// A variable becomes a literal, so that it is planned like one, and is never read as syntax.
// Throws Error with Fault::invalid_query or Fault::query_limit.
Expr parse_expression(std::string_view text, Parsing& parsing);

// The names of the variables in an expression. Throws Error with Fault::invalid_query.
std::vector<std::string> variables_in(std::string_view text);

}  // namespace structcache::xml
