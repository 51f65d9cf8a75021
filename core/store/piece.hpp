#pragma once

#include <memory>
#include <string_view>
#include <variant>

#include "core/bytes.hpp"

namespace structcache::xml {
class Document;
}

namespace structcache::core {

struct Answer;

using AnswerHandle = std::shared_ptr<const Answer>;
using TreeHandle = std::shared_ptr<const xml::Document>;

// The forms in which content is kept: the origin's own bytes, their parsed tree, or one answer.
// Each is an immutable handle, which stays valid after its piece is evicted.
using Content = std::variant<Bytes, TreeHandle, AnswerHandle>;

// The names of a version's pieces. Those of answers come from `answer_name`.
constexpr std::string_view body_name = "body";
constexpr std::string_view tree_name = "tree";

// What is stored and evicted as one.
struct Piece {
  Content content;
  double cost = 1;  // of fetching its source again
};

// The heap memory that the content holds.
std::size_t memory_bytes(const Content& content);

}  // namespace structcache::core
