#include "core/engine/piece_label.hpp"

#include <algorithm>

#include "core/store/key.hpp"
#include "xml/parts/selection.hpp"

namespace structcache::core {
namespace {

// An answer's name is a digit for its format, one for its coding, and its query.
PieceLabel label_answer(std::string_view name) {
  return {"answer", name.substr(std::min<std::size_t>(2, name.size()))};
}

}  // namespace

PieceLabel label_piece(std::string_view name, const Content& content) {
  if (std::holds_alternative<Bytes>(content)) return {body_name};
  if (std::holds_alternative<TreeHandle>(content)) return {tree_name};
  if (std::holds_alternative<AnswerHandle>(content)) return label_answer(name);
  if (name.starts_with("part")) return {"part"};
  return {"fragment", std::get<PartHandle>(content)->set};
}

PieceLabel label_key(std::string_view key) {
  const auto url = url_of_key(key);
  return url.size() == key.size() ? PieceLabel() : label_answer(key.substr(url.size() + 1));
}

std::vector<xml::PathId> paths_selected_by(const xml::Outline& outline, std::string_view query) {
  // It has passed its limits already, and its canonical spelling may be longer.
  return xml::selected_paths(
      outline, xml::Query::parse(query, {.max_length = SIZE_MAX, .max_nesting = SIZE_MAX}));
}

}  // namespace structcache::core
