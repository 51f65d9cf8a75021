#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/demand/demand.hpp"
#include "core/placement/siblings/hierarchy.hpp"

// Hierarchical GreedyDual. Each cache runs GreedyDual (`Gds`, with the distance that an entry came
// from as its cost), and offers what it evicts to ever larger groups.

namespace structcache::core::placement {

// An entry that has lost its place.
struct Evicted {
  ObjectKey object = 0;
  std::size_t size = 1;
  std::int64_t last_use = 0;  // by any cache's clients, on a clock that all caches share
};

// What one cache knows of all the caches, perhaps from digests that are a little old.
class Neighbours {
 public:
  struct Coldest {
    double value = 0;  // its GreedyDual priority
    std::int64_t last_use = 0;
  };

  virtual ~Neighbours() = default;

  virtual bool holds(CacheId cache, ObjectKey object) const = 0;
  virtual bool has_room(CacheId cache, std::size_t size) const = 0;

  // What the cache would evict first to take `size` bytes; nothing if it cannot take them at all.
  virtual std::optional<Coldest> coldest(CacheId cache, std::size_t size) = 0;
};

struct Host {
  CacheId cache = 0;
  GroupId group = 0;  // what the host evicts in turn is offered from here
};

// The cache that should take an entry which has left `group`; nothing if it should be dropped.
std::optional<Host> find_host(const Hierarchy& hierarchy, GroupId group, const Evicted& entry,
                              Neighbours& neighbours);

}  // namespace structcache::core::placement
