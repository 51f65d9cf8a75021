#include "core/engine/component_label.hpp"

#include <algorithm>

#include "core/store/key.hpp"
#include "xml/fragments/selection.hpp"

namespace structcache::core {
namespace {

// An answer's name is a digit for its format, one for its coding, and its query.
ComponentLabel label_answer(std::string_view name) {
  return {"answer", name.substr(std::min<std::size_t>(2, name.size()))};
}

}  // namespace

ComponentLabel label_component(std::string_view name, const Content& content) {
  if (name == refusal_name) return {refusal_name};
  if (name == body_name) return {body_name};
  if (content.as<xml::Document>()) return {tree_name};
  if (content.as<Answer>()) return label_answer(name);
  if (content.as<Part>()) return {"part"};
  return {"fragment", content.as<Fragment>()->query};
}

ComponentLabel label_key(KeyView key) {
  return key.answer_name().empty() ? ComponentLabel() : label_answer(key.answer_name());
}

std::vector<xml::PathId> paths_selected_by(const xml::PathSummary& summary,
                                           std::string_view query) {
  return xml::selected_paths(summary, xml::Query::restore(query));
}

}  // namespace structcache::core
