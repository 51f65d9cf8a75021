#pragma once

// The forms in which an engine keeps a document, and what each takes of the store.

#include <string>

#include "core/answers/answer.hpp"
#include "core/store/content.hpp"
#include "xml/document.hpp"

namespace structcache::core {

// Some of a document's text, in the form that xml::join_parts takes.
struct Part {
  Bytes bytes;
  std::size_t text_size = 0;  // before packing
  std::string set;            // only parts of one set fit together
};

using TreeHandle = std::shared_ptr<const xml::Document>;
using PartHandle = std::shared_ptr<const Part>;

// The names of answers come from `Question::answer_name`.
constexpr std::string_view tree_name = "tree";

inline Content content_of(const TreeHandle& tree) {
  return {tree, tree->memory_bytes()};
}

inline Content content_of(const PartHandle& part) {
  return {part, sizeof(Part) + part->bytes.size() + part->set.size()};
}

inline Content content_of(const AnswerHandle& answer) {
  return {answer, sizeof(Answer) + answer->fields.block().size() + answer->body.size()};
}

}  // namespace structcache::core
