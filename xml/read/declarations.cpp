#include "xml/read/declarations.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/read/stand_ins.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t max_dtd_items = 500'000;
constexpr std::size_t max_model_depth = 256;
constexpr std::size_t max_attributes_per_element = 1000;
constexpr std::size_t max_short_entity_bytes = 32;

// Before 2.7, Expat recurses once for each entity in a chain, so chains must stay short.
constexpr std::size_t max_nesting_entities = 2000;

void check_dtd_limit(std::size_t count, std::size_t limit, std::string_view what) {
  if (count > limit) {
    throw Error(Fault::document_limit, fmt::format("the DTD has more than {} {}", limit, what));
  }
}

bool refers_to_entity(std::string_view value) {
  for (auto mark = value.find_first_of("&%"); mark != std::string_view::npos;
       mark = value.find_first_of("&%", mark + 1)) {
    const auto name = take_while(value.substr(mark + 1), may_be_in_name);
    if (!name.empty() && (value[mark] == '%' || !is_predefined_entity(name))) return true;
  }
  return false;
}

ContentModel::Kind kind_of(XML_Content_Type type) {
  switch (type) {
    case XML_CTYPE_EMPTY:
      return ContentModel::Kind::empty;
    case XML_CTYPE_ANY:
      return ContentModel::Kind::any;
    case XML_CTYPE_MIXED:
      return ContentModel::Kind::mixed;
    case XML_CTYPE_NAME:
      return ContentModel::Kind::name;
    case XML_CTYPE_CHOICE:
      return ContentModel::Kind::choice;
    default:
      return ContentModel::Kind::sequence;
  }
}

ContentModel::Occurs occurs_of(XML_Content_Quant quantifier) {
  if (quantifier == XML_CQUANT_OPT) return ContentModel::Occurs::optional;
  if (quantifier == XML_CQUANT_REP) return ContentModel::Occurs::any_number;
  if (quantifier == XML_CQUANT_PLUS) return ContentModel::Occurs::at_least_once;
  return ContentModel::Occurs::once;
}

}  // namespace

void Declarations::add_element(std::string_view name, const XML_Content& model) {
  auto& element = dtd_.elements[std::string(name)];
  if (element.content) return;
  element.content = convert(model, 0);
  element.repeatable = element.content->repeatable_names();
}

void Declarations::add_attribute(std::string_view element, AttributeDeclaration attribute) {
  count_item();
  auto& attributes = dtd_.elements[std::string(element)].attributes;
  if (std::ranges::count(attributes, attribute.name, &AttributeDeclaration::name) > 0) return;
  attributes.push_back(std::move(attribute));
  check_dtd_limit(attributes.size(), max_attributes_per_element, "attributes for one element");
}

void Declarations::add_file(const std::string& location) {
  const bool is_url = location.starts_with("http://") || location.starts_with("https://");
  if (is_url && std::ranges::count(dtd_.urls, location) == 0) dtd_.urls.push_back(location);
}

void Declarations::add_entity(std::string_view name, bool is_parameter, std::string_view value) {
  count_item();
  if (!is_parameter) general_entities_.emplace(name);
  if (!is_parameter && !is_standalone_ && value.size() < max_short_entity_bytes) {
    auto text = without_stand_ins(value);
    if (is_short_entity(name, text)) short_entities_.emplace(name, std::move(text));
  }
  if (refers_to_entity(value)) {
    check_dtd_limit(++nesting_entities_, max_nesting_entities, "entities that refer to entities");
  }
}

ContentModel Declarations::convert(const XML_Content& model, std::size_t depth) {
  count_item();
  check_dtd_limit(depth, max_model_depth, "levels in one content model");
  ContentModel converted{kind_of(model.type), occurs_of(model.quant),
                         without_stand_ins(model.name ? model.name : "")};
  for (const auto& part : std::span(model.children, model.numchildren)) {
    converted.parts.push_back(convert(part, depth + 1));
  }
  return converted;
}

void Declarations::count_item() {
  check_dtd_limit(++items_, max_dtd_items, "declarations and parts of content models");
}

}  // namespace structcache::xml
