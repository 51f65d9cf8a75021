#pragma once

#include <string_view>
#include <vector>

#include "core/store/piece.hpp"
#include "xml/parts/outline.hpp"

namespace structcache::core {

// What a stored piece is, in words for a person.
struct PieceLabel {
  std::string_view kind;   // `body`, `tree`, `part`, `fragment` or `answer`
  std::string_view query;  // that of a fragment or an answer, in its canonical spelling
};

// The label refers to the arguments.
PieceLabel label_piece(std::string_view name, const Content& content);

// The label of the answer that a key names after its URL; empty if it names none.
PieceLabel label_key(std::string_view key);

// The paths that the query of a stored piece is about.
std::vector<xml::PathId> paths_selected_by(const xml::Outline& outline, std::string_view query);

}  // namespace structcache::core
