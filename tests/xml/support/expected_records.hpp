#pragma once

// The answer to a shaped query, put together from what libxml2 gives field by field.

#include <algorithm>
#include <cmath>
#include <numeric>

#include <nlohmann/json.hpp>

#include "tests/xml/support/libxml2_oracle.hpp"
#include "xml/xpath/query.hpp"
#include "xml/xpath/query_spec.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::oracle {

// The value of a field at each result.
inline std::vector<nlohmann::json> field_values(const Libxml2Document& document,
                                                const std::string& selection,
                                                const std::string& expression) {
  const auto type = xml::Query::parse(expression, {.max_length = SIZE_MAX}).expression().type;
  std::vector<nlohmann::json> column;
  for (const auto& values : document.values_at(selection, expression)) {
    auto& value = column.emplace_back();
    if (values.empty() || (type == xml::Type::number && values[0] == "NaN")) continue;
    const bool is_native =
        type == xml::Type::boolean || (type == xml::Type::number && !values[0].ends_with('y'));
    value = is_native ? nlohmann::json::parse(values[0]) : nlohmann::json(values[0]);
  }
  return column;
}

// Its sort key must be finite.
inline nlohmann::json expected_records(const Libxml2Document& document,
                                       const xml::QuerySpec& spec) {
  const auto selection = spec.xpath.value_or("");
  const auto total = document.values_at(selection, "1").size();
  std::vector<nlohmann::json> records(total);
  for (const auto& [name, expression, is_list] : spec.fields) {
    const auto column = is_list ? nlohmann::json(document.values_at(selection, expression))
                                : nlohmann::json(field_values(document, selection, expression));
    for (std::size_t i = 0; i < total; ++i) records[i][name] = column[i];
  }

  std::vector<std::size_t> order(total);
  std::iota(order.begin(), order.end(), 0);
  if (spec.sort) {
    const auto keys = field_values(document, selection, *spec.sort);
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
      if (keys[a] == keys[b]) return a < b;
      if (keys[a].is_null() || keys[b].is_null()) return !keys[a].is_null();
      return spec.is_descending.value_or(false) ? keys[b] < keys[a] : keys[a] < keys[b];
    });
  }
  auto results = nlohmann::json::array();
  for (auto i = spec.offset.value_or(0); i < total && results.size() < spec.limit.value_or(total);
       ++i)
    results.push_back(records[order[i]]);
  return {{"count", results.size()}, {"total", total}, {"results", results}};
}

}  // namespace structcache::oracle
