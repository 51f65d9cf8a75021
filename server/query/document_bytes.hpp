#pragma once

#include <functional>
#include <span>
#include <vector>

#include "server/query/source.hpp"

namespace structcache::server {

// A source's content, in the chunks that it comes in. They are held from the start on until the
// reader lets go of them, so that it can begin again.
//
// Its tasks throw OriginFailure if the content is cut short, and another Problem if it is too large
// for `max_bytes` or for the memory.
class DocumentBytes {
 public:
  // Is shown the start of the content as that grows, until it says that it has seen enough. It may
  // throw.
  using Inspect = std::function<bool(std::string_view)>;

  DocumentBytes(Source& source, MemoryBudget& budget, std::size_t max_bytes)
      : source_(source), budget_(budget), max_bytes_(max_bytes) {}

  // Goes first, if at all.
  Task<> inspect(Inspect inspect);

  // Waits until so many bytes are held that have not been taken, or there are no more.
  Task<> gather(std::size_t bytes);

  // Waits for the end, but only while the body keeps every block in memory anyway.
  Task<> gather_while_free();

  // The next chunks that are held, up to about so many bytes. They last until the next call.
  std::span<const core::Bytes> take(std::size_t bytes);

  bool can_rewind() const { return has_start_; }
  void rewind();
  void let_go_of_taken();

  // Of what has come so far.
  std::size_t size() const { return size_; }
  std::optional<std::uint64_t> length() const;
  bool is_complete() const { return is_complete_; }
  bool is_all_taken() const { return is_complete_ && taken_chunks_ == chunks_.size(); }

 private:
  BodyStream* stream() const;
  bool is_in_memory() const;
  Task<> read_chunk();
  void check_limits() const;

  Source& source_;
  MemoryBudget& budget_;
  const std::size_t max_bytes_;
  std::vector<core::Bytes> chunks_;
  std::size_t taken_chunks_ = 0;
  std::size_t taken_bytes_ = 0;
  std::size_t size_ = 0;
  bool has_start_ = true;
  bool is_complete_ = false;
};

Problem no_memory_for_document();

}  // namespace structcache::server
