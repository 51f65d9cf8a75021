#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "core/placement/siblings/layout.hpp"
#include "core/placement/siblings/policy_cache.hpp"
#include "core/simulation/replay/replay.hpp"

namespace structcache::core::simulation {

// Caches that know each other's contents, so that a request goes to the nearest copy. Each has a
// pinned part, which only a layout changes, and a part under a replacement policy.
class SiblingCaches final : private placement::Neighbours {
 public:
  using CacheId = placement::CacheId;

  struct Replacement {
    std::string_view policy = "gds";
    bool hands_over = false;  // makes GreedyDual hierarchical
  };

  // `capacities` is of the parts under replacement.
  SiblingCaches(const placement::Hierarchy& hierarchy, const Workload& workload,
                Replacement replacement, std::span<const std::size_t> capacities);

  Outcome serve(CacheId cache, ObjectKey object);

  // These two return how many copies had to be fetched.

  std::size_t pin(const placement::Layout& layout);

  // Hands a layout to the replacement policy. The hottest old entries stay where there is room.
  std::size_t overlay(const placement::Layout& layout);

 private:
  bool holds(CacheId cache, ObjectKey object) const override;
  bool has_room(CacheId cache, std::size_t size) const override;
  std::optional<Coldest> coldest(CacheId cache, std::size_t size) override;

  std::optional<CacheId> nearest_other_copy(CacheId cache, ObjectKey object) const;
  double distance_to(CacheId cache, std::optional<CacheId> copy) const;
  std::size_t count_absent(const placement::Layout& layout) const;

  // Returns how many evicted entries other caches took.
  std::size_t store(CacheId cache, const placement::PolicyCache::Item& item);

  const placement::Hierarchy& hierarchy_;
  const Workload& workload_;
  bool hands_over_;
  std::vector<std::unordered_set<ObjectKey>> pinned_;
  std::vector<placement::PolicyCache> replaceable_;
  std::vector<std::vector<CacheId>> holders_;  // by object
  std::int64_t requests_served_ = 0;           // the clock of last uses
};

}  // namespace structcache::core::simulation
