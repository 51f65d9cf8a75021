#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace structcache::xml {

// By name, without the `$`.
using Variables = std::map<std::string, std::string, std::less<>>;

// A query that says what becomes of its results, as its author wrote it. docs/api.md has the
// meaning of each member.
struct QuerySpec {
  static constexpr std::size_t max_fields = 64;

  struct Field {
    std::string name;
    std::string expression;
    bool is_list = false;
  };

  std::optional<std::string> xpath;
  std::vector<Field> fields;
  std::optional<std::string> sort;
  std::optional<bool> is_descending;
  std::optional<std::size_t> offset;
  std::optional<std::size_t> limit;

  // In place of those: the document itself, but shorter.
  std::optional<std::string> drop;
  std::optional<std::size_t> newest;

  // In place of all others: the document's paths, with sample values.
  bool wants_outline = false;

  Variables variables;
};

}  // namespace structcache::xml
