#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "xml/error.hpp"
#include "xml/limits.hpp"

namespace structcache::xml {

struct Expr;

// A valid XPath 1.0 expression. It never changes, so copies are cheap and threads may share it.
class Query {
 public:
  // Throws Error with Fault::invalid_query or Fault::query_limit.
  static Query parse(std::string_view text, const QueryLimits& limits);

  // One spelling for all that differ only in form. Equal spellings have equal results.
  const std::string& canonical() const { return canonical_; }

  // The syntax tree.
  const Expr& expression() const { return *expression_; }
  std::size_t node_tests() const { return node_tests_; }

 private:
  Query(std::shared_ptr<const Expr> expression, std::string canonical, std::size_t node_tests);

  std::shared_ptr<const Expr> expression_;
  std::string canonical_;
  std::size_t node_tests_;
};

// Whether `name` is a function of XPath 1.0's core library.
bool is_function_name(std::string_view name);

}  // namespace structcache::xml
