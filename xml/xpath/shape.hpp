#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "xml/xpath/parser.hpp"
#include "xml/xpath/query_spec.hpp"

namespace structcache::xml {

// A QuerySpec, parsed and checked.
struct Shape {
  enum class Kind { results, document, outline };

  struct Field {
    std::string name;
    Expr value;
    bool is_list = false;
  };

  Kind kind = Kind::results;
  Expr selection;             // `/` unless the kind is `results`
  std::vector<Field> fields;  // lists come last
  std::optional<Expr> sort;
  bool is_descending = false;
  std::size_t offset = 0;
  std::size_t limit = SIZE_MAX;
  std::optional<Expr> drop;
  std::optional<std::size_t> newest;
};

// Throws Error with Fault::invalid_query or Fault::query_limit, which names the member at fault.
Shape parse_shape(const QuerySpec& spec, Parsing& parsing);

}  // namespace structcache::xml
