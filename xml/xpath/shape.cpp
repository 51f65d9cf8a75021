#include "xml/xpath/shape.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t max_field_name_bytes = 64;

void demand(bool holds, std::string_view otherwise) {
  if (!holds) throw Error(Fault::invalid_query, std::string(otherwise));
}

// Such a name needs no escaping, in JSON or in a query's canonical text.
bool is_field_name(std::string_view name) {
  return !name.empty() && name.size() <= max_field_name_bytes &&
         std::ranges::all_of(name, may_be_in_name) && valid_utf8_length(name) == name.size();
}

bool arranges_results(const QuerySpec& spec) {
  return !spec.fields.empty() || spec.sort || spec.offset || spec.limit;
}

Expr parse_member(std::string_view member, std::string_view text, Parsing& parsing) {
  try {
    return parse_expression(text, parsing);
  } catch (const Error& error) {
    throw Error(error.fault(), fmt::format("`{}`: {}", member, error.what()));
  }
}

std::vector<Shape::Field> parse_fields(const QuerySpec& spec, Parsing& parsing) {
  if (spec.fields.size() > QuerySpec::max_fields) {
    throw Error(Fault::query_limit, fmt::format("a record may have {} fields and lists, not {}",
                                                QuerySpec::max_fields, spec.fields.size()));
  }
  std::vector<Shape::Field> fields;
  std::ptrdiff_t single_values = 0;
  for (const auto& [name, expression, is_list] : spec.fields) {
    demand(is_field_name(name),
           "the name of a field or list has up to 64 bytes of letters, digits and _ - . :");
    if (std::ranges::count(fields, name, &Shape::Field::name) > 0)
      throw Error(Fault::invalid_query, fmt::format("the record has `{}` twice", name));
    const auto member = (is_list ? "list." : "field.") + name;
    Shape::Field field{name, parse_member(member, expression, parsing), is_list};
    fields.insert(is_list ? fields.end() : fields.begin() + single_values++, std::move(field));
  }
  return fields;
}

Shape parse_results(const QuerySpec& spec, Parsing& parsing) {
  demand(spec.xpath.has_value(), "a query needs `xpath`, `drop` or `newest`");
  demand(spec.sort || !spec.is_descending.has_value(), "`order` needs `sort`");
  Shape shape{.selection = parse_member("xpath", spec.xpath.value_or(""), parsing),
              .fields = parse_fields(spec, parsing),
              .is_descending = spec.is_descending.value_or(false),
              .offset = spec.offset.value_or(0),
              .limit = spec.limit.value_or(SIZE_MAX)};
  demand(shape.selection.type == Type::node_set || !arranges_results(spec),
         "fields, lists, `sort`, `offset` and `limit` need an `xpath` that selects nodes");
  if (spec.sort) shape.sort = parse_member("sort", *spec.sort, parsing);
  return shape;
}

}  // namespace

Shape parse_shape(const QuerySpec& spec, Parsing& parsing) {
  if (!spec.drop && !spec.newest && !spec.wants_outline) return parse_results(spec, parsing);

  demand(!spec.xpath && !arranges_results(spec) && !spec.is_descending.has_value(),
         "`drop` and `newest` give the document itself, so they go with no `xpath`, fields, lists, "
         "`sort`, `order`, `offset` or `limit`");
  Shape shape{.kind = spec.wants_outline ? Shape::Kind::outline : Shape::Kind::document,
              .selection = make_path({Path::Start::root}),
              .newest = spec.newest};
  if (spec.drop) {
    shape.drop = parse_member("drop", *spec.drop, parsing);
    demand(shape.drop->type == Type::node_set, "`drop` must select nodes");
  }
  return shape;
}

}  // namespace structcache::xml
