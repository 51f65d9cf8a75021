#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "xml/error.hpp"
#include "xml/limits.hpp"

namespace structcache::xml {

struct Expr;
struct QuerySpec;
struct Shape;

// A valid XPath expression, perhaps with a shape for its results. It never changes, so copies are
// cheap and threads may share it.
class Query {
 public:
  // These throw Error with Fault::invalid_query or Fault::query_limit.
  static Query parse(std::string_view text, const QueryLimits& limits);
  static Query of(const QuerySpec& spec, const QueryLimits& limits);
  // From the canonical text of a query that has passed its limits already.
  static Query restore(std::string_view canonical);

  // One spelling for all that differ only in form. Equal spellings have equal results.
  const std::string& canonical() const { return canonical_; }

  // The syntax tree.
  const Expr& expression() const { return *expression_; }
  std::size_t node_tests() const { return node_tests_; }

  // Null for a bare expression.
  const Shape* shape() const { return shape_; }
  // Whether it is a bare expression that calls no added function.
  bool is_xpath_1() const { return is_xpath_1_; }
  // The answers of these two have one format, whichever is asked for.
  bool gives_document() const;
  bool gives_only_json() const;

 private:
  Query() = default;

  std::shared_ptr<const Expr> expression_;
  const Shape* shape_ = nullptr;  // `expression_` keeps it alive
  std::string canonical_;
  std::size_t node_tests_ = 0;
  bool is_xpath_1_ = false;
};

// Whether a query may call a function of this name.
bool is_function_name(std::string_view name);

}  // namespace structcache::xml
