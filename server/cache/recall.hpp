#pragma once

#include "server/cache/obtained.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// What the disk tier has for a request that memory has nothing for.
struct Recalled {
  core::Held held;
  std::shared_ptr<BodyStream>
      stream;  // instead of the piece's content, if that is too large for memory
};

// Also puts it back into memory, if it fits.
Task<std::optional<Recalled>> recall(SharedCache& cache, const Request& request, const Need& need);

}  // namespace structcache::server
