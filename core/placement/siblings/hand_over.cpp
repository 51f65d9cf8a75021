#include "core/placement/siblings/hand_over.hpp"

#include <algorithm>

namespace structcache::core::placement {
namespace {

std::optional<CacheId> host_among(std::span<const CacheId> caches, const Evicted& entry,
                                  Neighbours& neighbours) {
  std::optional<CacheId> host;
  Neighbours::Coldest coldest;
  for (const auto cache : caches) {
    if (neighbours.has_room(cache, entry.size)) return cache;
    const auto candidate = neighbours.coldest(cache, entry.size);
    if (!candidate || (host && candidate->value >= coldest.value)) continue;
    host = cache;
    coldest = *candidate;
  }
  // By value alone, a rarely used object from far away would hop between caches for ever.
  return entry.last_use > coldest.last_use ? host : std::nullopt;
}

}  // namespace

std::optional<Host> find_host(const Hierarchy& hierarchy, GroupId group, const Evicted& entry,
                              Neighbours& neighbours) {
  const auto holds_it = [&](CacheId cache) { return neighbours.holds(cache, entry.object); };
  while (group != Hierarchy::top) {
    group = hierarchy.group(group).parent;
    const auto& caches = hierarchy.group(group).caches;
    if (hierarchy.saving(group) == 0) continue;
    if (std::ranges::any_of(caches, holds_it)) break;
    if (const auto cache = host_among(caches, entry, neighbours)) return Host{*cache, group};
  }
  return std::nullopt;
}

}  // namespace structcache::core::placement
