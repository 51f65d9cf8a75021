#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace structcache::core {

// Names an object to the placement code, the same at every node: a hash of its cache key, say.
using ObjectKey = std::uint64_t;

// How much one cache's clients want one object.
struct ObjectDemand {
  ObjectKey object = 0;
  double rate = 0;
  std::size_t size = 1;  // in bytes; at least 1
};

// Sorts by falling rate, and drops all but the first `count`.
void keep_hottest(std::vector<ObjectDemand>& demands, std::size_t count);

}  // namespace structcache::core
