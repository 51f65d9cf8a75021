#include "xml/xpath/query.hpp"

#include <cstdint>
#include <utility>

#include "xml/xpath/parser.hpp"
#include "xml/xpath/planner.hpp"
#include "xml/xpath/shape_text.hpp"
#include "xml/xpath/spelling.hpp"

namespace structcache::xml {

Query Query::parse(std::string_view text, const QueryLimits& limits) {
  Parsing parsing{limits};
  auto expression = std::make_shared<Expr>(parse_expression(text, parsing));
  Query query;
  query.node_tests_ = plan_query(*expression);
  query.canonical_ = spell(*expression);
  query.expression_ = std::move(expression);
  query.is_xpath_1_ = parsing.is_xpath_1;
  return query;
}

Query Query::of(const QuerySpec& spec, const QueryLimits& limits) {
  Parsing parsing{limits, &spec.variables};
  const auto shape = std::make_shared<Shape>(parse_shape(spec, parsing));
  Query query;
  query.node_tests_ = plan_query(*shape);
  query.canonical_ = spell_shape(*shape);
  query.expression_ = {shape, &shape->selection};
  query.shape_ = shape.get();
  return query;
}

Query Query::restore(std::string_view canonical) {
  // The canonical spelling may be longer than the one that was measured.
  const QueryLimits none{.max_length = SIZE_MAX, .max_nesting = SIZE_MAX};
  return is_shape_text(canonical) ? of(read_shape_text(canonical), none) : parse(canonical, none);
}

bool Query::gives_document() const {
  return shape_ != nullptr && shape_->kind == Shape::Kind::document;
}

bool Query::gives_only_json() const {
  return shape_ != nullptr && (shape_->kind == Shape::Kind::outline || !shape_->fields.empty());
}

bool is_function_name(std::string_view name) {
  return function_named(name).has_value();
}

}  // namespace structcache::xml
