#pragma once

// The forms in which an engine keeps a document, and what each takes of the store.

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/answers/answer.hpp"
#include "core/store/content.hpp"
#include "xml/document.hpp"

namespace structcache::core {

// One page of a document.
struct Part {
  xml::Page page;
  std::uint32_t set = 0;  // only parts of one set fit together
  float chance = 0;       // that a query needs it
  xml::Page dictionary;   // may be null; it is charged by itself
};

// The answer to one query, in a form that can itself be queried.
struct Fragment {
  xml::Page page;
  std::string query;
};

// A tree is a document's head, with all that is decoded or indexed of it.
using TreeHandle = xml::DocumentHandle;
using PartHandle = std::shared_ptr<const Part>;

// The names of answers come from `Question::answer_name`.
constexpr std::string_view tree_name = "tree";

inline Content content_of(const TreeHandle& tree) {
  return {tree, tree->memory_bytes()};
}

inline std::size_t bytes_of_part(const xml::Page& page) {
  return sizeof(Part) + sizeof(std::string) + page->size();
}

inline Content content_of(const PartHandle& part) {
  return {part, bytes_of_part(part->page)};
}

inline Content content_of(const std::shared_ptr<const Fragment>& fragment) {
  return {fragment,
          sizeof(Fragment) + sizeof(std::string) + fragment->page->size() + fragment->query.size()};
}

inline Content content_of(const AnswerHandle& answer) {
  return {answer, sizeof(Answer) + answer->fields.block().size() + answer->body.size()};
}

}  // namespace structcache::core
