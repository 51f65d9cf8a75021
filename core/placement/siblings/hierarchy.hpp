#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "core/placement/en_route/topology.hpp"

// Sibling placement follows Korupolu and Dahlin, "Coordinated Placement and Replacement for
// Large-Scale Distributed Caches": a miss goes to the nearest copy in any cache.

namespace structcache::core::placement {

using CacheId = std::size_t;
using GroupId = std::size_t;

// Nested groups of caches. Two caches are as far apart as the diameter of the smallest group that
// has both. Each cache is a group of its own, whose diameter is the cost of a local hit.
class Hierarchy {
 public:
  static constexpr GroupId top = 0;
  static constexpr GroupId no_group = std::numeric_limits<GroupId>::max();

  struct Group {
    GroupId parent = no_group;  // always an earlier group
    std::size_t depth = 0;
    double diameter = 0;
    std::vector<GroupId> children;  // none for a single cache
    std::vector<CacheId> caches;    // all within it
  };

  // A diameter must lie between 0 and the cost of a miss on the enclosing group, or these throw
  // Error.
  Hierarchy(double diameter, double miss_penalty);
  GroupId add_group(GroupId parent, double diameter);
  CacheId add_cache(GroupId parent, double diameter);

  // Each node of a tree forms a group with those below it. A cache's id is its node's id.
  static Hierarchy of(const Topology& topology);

  std::span<const Group> groups() const { return groups_; }
  const Group& group(GroupId id) const { return groups_[id]; }
  std::size_t cache_count() const { return cache_groups_.size(); }
  GroupId group_of(CacheId cache) const { return cache_groups_[cache]; }

  // The cost of an object that no cache holds.
  double miss_penalty() const { return miss_penalty_; }

  // The least that a request costs when the group has no copy.
  double miss_cost(GroupId id) const;

  // What a group's first copy saves each request from within the group, at least.
  double saving(GroupId id) const { return miss_cost(id) - groups_[id].diameter; }

  GroupId smallest_common_group(CacheId a, CacheId b) const;
  double distance(CacheId a, CacheId b) const {
    return groups_[smallest_common_group(a, b)].diameter;
  }

 private:
  double miss_penalty_;
  std::vector<Group> groups_;
  std::vector<GroupId> cache_groups_;
};

}  // namespace structcache::core::placement
