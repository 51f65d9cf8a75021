#pragma once

#include <string_view>
#include <vector>

#include "core/engine/contents.hpp"
#include "core/store/component.hpp"
#include "core/store/key.hpp"
#include "xml/summary/path_summary.hpp"

namespace structcache::core {

// What a stored component is, in words for a person.
struct ComponentLabel {
  std::string_view kind;   // `body`, `tree`, `part`, `fragment` or `answer`
  std::string_view query;  // that of a fragment or an answer, in its canonical spelling
};

// The label refers to the arguments.
ComponentLabel label_component(std::string_view name, const Content& content);

// The label of the answer that a key names after its URL; empty if it names none.
ComponentLabel label_key(KeyView key);

// The paths that the query of a stored component is about.
std::vector<xml::PathId> paths_selected_by(const xml::PathSummary& summary, std::string_view query);

}  // namespace structcache::core
