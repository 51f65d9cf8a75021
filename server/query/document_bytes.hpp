#pragma once

#include <functional>
#include <vector>

#include "server/fetch/obtained.hpp"

namespace structcache::server {

// All of a document's bytes, in the blocks that they came in.
class DocumentBytes {
 public:
  // Is shown the start of the content as that grows, until it says that it has seen enough. It may
  // throw.
  using Inspect = std::function<bool(std::string_view)>;

  // Throws OriginFailure if the content is cut short, and another Problem if it is too large for
  // `max_bytes` or for the memory.
  static Task<DocumentBytes> read(Obtained& obtained, MemoryBudget& budget, std::size_t max_bytes,
                                  Inspect inspect);

  std::size_t size() const { return size_; }

  // In one piece, which takes as long as copying them.
  core::Bytes joined(MemoryBudget& budget) const;

 private:
  std::vector<core::Bytes> chunks_;
  std::size_t size_ = 0;
};

}  // namespace structcache::server
