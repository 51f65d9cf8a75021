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

Task<> DocumentBytes::inspect(Inspect inspect) {
  // What is no document at all should be called so, however large it is. So no limit applies yet.
  std::string start;
  while (!is_complete_ && start.size() < max_inspected_bytes) {
    co_await read_chunk();
    if (start.size() == size_) continue;
    start += chunks_.back().view();
    if (inspect(start)) break;
  }
}

Task<> DocumentBytes::gather(std::size_t bytes) {
  while (!is_complete_ && size_ - taken_bytes_ < bytes) {
    check_limits();
    co_await read_chunk();
  }
}

Task<> DocumentBytes::gather_while_free() {
  while (!is_complete_ && is_in_memory()) {
    check_limits();
    co_await read_chunk();
  }
}

std::span<const core::Bytes> DocumentBytes::take(std::size_t bytes) {
  const auto first = taken_chunks_;
  for (const auto end = taken_bytes_ + bytes; taken_chunks_ < chunks_.size() && taken_bytes_ < end;)
    taken_bytes_ += chunks_[taken_chunks_++].size();
  return std::span(chunks_).subspan(first, taken_chunks_ - first);
}

void DocumentBytes::rewind() {
  taken_chunks_ = 0;
  taken_bytes_ = 0;
}

void DocumentBytes::let_go_of_taken() {
  chunks_.erase(chunks_.begin(), chunks_.begin() + static_cast<std::ptrdiff_t>(taken_chunks_));
  taken_chunks_ = 0;
  has_start_ = false;
}

std::optional<std::uint64_t> DocumentBytes::length() const {
  if (is_complete_) return size_;
  return stream() != nullptr ? stream()->length() : std::nullopt;
}

// Null for a small body, which is plain bytes.
BodyStream* DocumentBytes::stream() const {
  const auto& obtained = source_.obtained;
  return obtained.reader ? obtained.reader.get() : obtained.passing.get();
}

bool DocumentBytes::is_in_memory() const {
  const auto& body = source_.obtained.cached.body;
  return body && body->retention() == Body::Retention::memory;
}

Task<> DocumentBytes::read_chunk() {
  core::Bytes chunk;
  if (stream() != nullptr) {
    chunk = co_await next_chunk(*stream());
  } else {
    chunk = *source_.obtained.cached.component.content.bytes();
  }
  is_complete_ = chunk.empty() || stream() == nullptr;
  size_ += chunk.size();
  if (!chunk.empty()) chunks_.push_back(std::move(chunk));
}

void DocumentBytes::check_limits() const {
  const auto& body = source_.obtained.cached.body;
  if (std::max({size_, length().value_or(0), body ? body->received() : 0}) > max_bytes_) {
    const Problem problem(problems::document_limit,
                          fmt::format("The document is larger than {} (xml.max_size).",
                                      config::format_size(max_bytes_)));
    // A shield keeps the last good copy.
    if (source_.request.shield) throw OriginFailure(problem, OriginFailure::Cause::no_answer);
    throw Problem(problem);
  }
  if (!is_in_memory() && budget_.is_overdrawn()) throw no_memory_for_document();
}

Problem no_memory_for_document() {
  return overload("There is no memory for the document now (limits.work_memory).");
}

}  // namespace structcache::server
