#include "xml/xpath/shape_text.hpp"

#include <charconv>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/ascii.hpp"
#include "xml/xpath/spelling.hpp"

namespace structcache::xml {
namespace {

Error unreadable_shape() {
  return {Fault::invalid_query, "the text of a shaped query cannot be read"};
}

// Removes the first clause from `text`, and gives what is between its braces.
std::string_view take_clause(std::string_view& text) {
  auto end = is_shape_text(text) ? text.find_first_of("}'\"") : std::string_view::npos;
  while (end != std::string_view::npos && text[end] != '}') {
    end = text.find(text[end], end + 1);
    if (end != std::string_view::npos) end = text.find_first_of("}'\"", end + 1);
  }
  if (end == std::string_view::npos) throw unreadable_shape();
  const auto clause = text.substr(1, end - 1);
  text.remove_prefix(end + 1);
  return clause;
}

std::size_t count_in_clause(std::string_view digits) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), count);
  if (error != std::errc() || end != digits.end()) throw unreadable_shape();
  return count;
}

void read_clause(std::string_view clause, QuerySpec& spec) {
  const auto keyword = take_word(clause);
  const auto name = keyword == "field" || keyword == "list" ? take_word(clause) : "";
  const std::string value(trim_space(clause));
  if (!name.empty()) {
    spec.fields.push_back({std::string(name), value, keyword == "list"});
  } else if (keyword == "xpath") {
    spec.xpath = value;
  } else if (keyword == "asc" || keyword == "desc") {
    spec.sort = value;
    spec.is_descending = keyword == "desc";
  } else if (keyword == "offset") {
    spec.offset = count_in_clause(value);
  } else if (keyword == "limit") {
    spec.limit = count_in_clause(value);
  } else if (keyword == "drop") {
    spec.drop = value;
  } else if (keyword == "newest") {
    spec.newest = count_in_clause(value);
  } else if (keyword == "outline") {
    spec.wants_outline = true;
  } else {
    throw unreadable_shape();
  }
}

}  // namespace

std::string spell_shape(const Shape& shape) {
  if (shape.kind == Shape::Kind::outline) return "{outline}";
  std::string text;
  const auto add = [&text](std::string_view keyword, const auto& value) {
    text += fmt::format("{{{} {}}}", keyword, value);
  };
  if (shape.kind == Shape::Kind::results) add("xpath", spell(shape.selection));
  for (const auto& field : shape.fields)
    add(field.is_list ? "list" : "field", field.name + ' ' + spell(field.value));
  if (shape.sort) add(shape.is_descending ? "desc" : "asc", spell(*shape.sort));
  if (shape.offset > 0) add("offset", shape.offset);
  if (shape.limit != SIZE_MAX) add("limit", shape.limit);
  if (shape.drop) add("drop", spell(*shape.drop));
  if (shape.newest) add("newest", *shape.newest);
  return text;
}

QuerySpec read_shape_text(std::string_view text) {
  QuerySpec spec;
  while (!text.empty()) read_clause(take_clause(text), spec);
  return spec;
}

}  // namespace structcache::xml
