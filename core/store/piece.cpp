#include "core/store/piece.hpp"

#include "core/answers/answer.hpp"
#include "xml/document.hpp"

namespace structcache::core {

std::size_t memory_bytes(const Content& content) {
  if (const auto* body = std::get_if<Bytes>(&content)) return body->size();
  if (const auto* tree = std::get_if<TreeHandle>(&content)) return (*tree)->memory_bytes();
  if (const auto* part = std::get_if<PartHandle>(&content)) {
    return sizeof(Part) + (*part)->bytes.size() + (*part)->set.size();
  }
  const auto& answer = *std::get<AnswerHandle>(content);
  return sizeof(Answer) + answer.fields.block().size() + answer.body.size();
}

}  // namespace structcache::core
