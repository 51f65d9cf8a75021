#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "core/bytes.hpp"

namespace structcache::xml {
class Document;
}

namespace structcache::core {

struct Answer;

// Some of a document's text, in the form that xml::join_parts takes.
struct Part {
  Bytes bytes;
  std::size_t text_size = 0;  // before packing
  std::string set;            // only parts of one set fit together
};

using AnswerHandle = std::shared_ptr<const Answer>;
using TreeHandle = std::shared_ptr<const xml::Document>;
using PartHandle = std::shared_ptr<const Part>;

// The forms in which content is kept: the origin's own bytes, a parsed tree, a part, or one answer.
// Each is an immutable handle, which stays valid after its piece is evicted.
using Content = std::variant<Bytes, TreeHandle, PartHandle, AnswerHandle>;

// The names of a version's pieces. Those of answers come from `answer_name`.
constexpr std::string_view body_name = "body";
constexpr std::string_view tree_name = "tree";

// Which policy ranks a piece.
enum class Lane : std::uint8_t {
  objects,
  xml,
  spare,  // what can be made again from other pieces, or that nobody has asked for
};

// What is stored and evicted as one.
struct Piece {
  Content content;
  double cost = 1;  // of fetching its source again
  Lane lane = Lane::objects;
  double share = 1;         // of that cost, which each use of the piece saves
  double recent_uses = 1;   // that it would have had, had it been there
  std::uint32_t topic = 0;  // what its policy files it under
};

// A piece that takes only room that nothing else wants.
inline Piece filler(Content content, double cost) {
  return {std::move(content), cost, Lane::spare, 1e-9};
}

// The heap memory that the content holds.
std::size_t memory_bytes(const Content& content);

}  // namespace structcache::core
