#include "server/query/document_bytes.hpp"

#include <fmt/format.h>

#include "config/values/units.hpp"

namespace structcache::server {
namespace {

// Enough to tell what any content is.
constexpr std::size_t max_inspected_bytes = 256 << 10;

Task<core::Bytes> next_chunk(BodyStream& stream) {
  try {
    co_return co_await stream.next();
  } catch (const Problem& problem) {
    if (problem.kind() == problems::overloaded) throw;
    throw OriginFailure(problem, OriginFailure::Cause::no_answer);
  }
}

}  // namespace

Task<DocumentBytes> DocumentBytes::read(Obtained& obtained, MemoryBudget& budget,
                                        std::size_t max_bytes, Inspect inspect) {
  DocumentBytes document;
  if (!obtained.reader && !obtained.passing) {
    const auto* bytes = obtained.cached.component.content.bytes();
    inspect(bytes->view());
    document.chunks_ = {*bytes};
    document.size_ = bytes->size();
    co_return document;
  }

  const auto& body = obtained.cached.body;
  BodyStream& stream = obtained.reader ? *obtained.reader : *obtained.passing;
  std::optional<std::string> start = "";
  while (true) {
    auto chunk = co_await next_chunk(stream);
    if (chunk.empty()) co_return document;
    document.size_ += chunk.size();
    if (start) {
      *start += chunk.view();
      if (inspect(*start) || start->size() >= max_inspected_bytes) start.reset();
    }
    document.chunks_.push_back(std::move(chunk));
    // What is no document at all should be called so, however large it is.
    if (start) continue;

    if (std::max({document.size_, stream.length().value_or(0), body ? body->received() : 0}) >
        max_bytes) {
      throw Problem(problems::document_limit,
                    fmt::format("The document is larger than {} (xml.max_size).",
                                config::format_size(max_bytes)));
    }
    const bool is_short =
        !body || (body->retention() != Body::Retention::memory && budget.is_overdrawn());
    if (is_short) throw overload("There is no memory for the document now (limits.work_memory).");
  }
}

core::Bytes DocumentBytes::joined(MemoryBudget& budget) const {
  if (chunks_.size() == 1) return chunks_.front();
  auto [bytes, room] = core::Bytes::blank(size_);
  for (const auto& chunk : chunks_) room += chunk.view().copy(room, chunk.size());
  return charged(bytes, budget.force(size_));
}

}  // namespace structcache::server
