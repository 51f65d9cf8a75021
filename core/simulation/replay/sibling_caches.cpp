#include "core/simulation/replay/sibling_caches.hpp"

#include <algorithm>
#include <utility>

namespace structcache::core::simulation {

SiblingCaches::SiblingCaches(const placement::Hierarchy& hierarchy, const Workload& workload,
                             Replacement replacement, std::span<const std::size_t> capacities)
    : hierarchy_(hierarchy),
      workload_(workload),
      hands_over_(replacement.hands_over),
      pinned_(capacities.size()),
      holders_(workload.sizes.size()) {
  replaceable_.reserve(capacities.size());
  for (const auto capacity : capacities) replaceable_.emplace_back(replacement.policy, capacity);
}

Outcome SiblingCaches::serve(CacheId cache, ObjectKey object) {
  const auto now = ++requests_served_;
  const auto copy = holds(cache, object) ? cache : nearest_other_copy(cache, object);
  Outcome outcome = {.hit = copy.has_value(),
                     .distance = distance_to(cache, copy),
                     .to_server = hierarchy_.miss_penalty()};
  if (copy) replaceable_[*copy].use(object, now);
  if (copy != cache)
    outcome.moves = store(cache, {object, workload_.sizes[object], outcome.distance, now});
  return outcome;
}

std::size_t SiblingCaches::pin(const placement::Layout& layout) {
  const auto fetched = count_absent(layout);
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    for (const auto object : std::exchange(pinned_[cache], {})) std::erase(holders_[object], cache);
    for (const auto object : layout[cache]) {
      if (replaceable_[cache].holds(object)) {
        replaceable_[cache].remove(object);
      } else {
        holders_[object].push_back(cache);
      }
      pinned_[cache].insert(object);
    }
  }
  return fetched;
}

std::size_t SiblingCaches::overlay(const placement::Layout& layout) {
  const auto fetched = count_absent(layout);
  for (auto& holders : holders_) holders.clear();
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    for (const auto object : layout[cache]) holders_[object].push_back(cache);
  }

  std::vector<std::vector<placement::PolicyCache::Item>> old_items;
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    old_items.push_back(replaceable_[cache].drain());
    for (const auto object : layout[cache]) {
      const auto cost = distance_to(cache, nearest_other_copy(cache, object));
      replaceable_[cache].put({object, workload_.sizes[object], cost, requests_served_});
    }
  }
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    std::ranges::reverse(old_items[cache]);
    for (const auto& item : old_items[cache]) {
      if (!holds(cache, item.object) && has_room(cache, item.size)) store(cache, item);
    }
  }
  return fetched;
}

bool SiblingCaches::holds(CacheId cache, ObjectKey object) const {
  return replaceable_[cache].holds(object) || pinned_[cache].contains(object);
}

bool SiblingCaches::has_room(CacheId cache, std::size_t size) const {
  return replaceable_[cache].room() >= size;
}

std::optional<placement::Neighbours::Coldest> SiblingCaches::coldest(CacheId cache,
                                                                     std::size_t size) {
  if (size > replaceable_[cache].capacity()) return std::nullopt;
  return replaceable_[cache].coldest();
}

std::optional<SiblingCaches::CacheId> SiblingCaches::nearest_other_copy(CacheId cache,
                                                                        ObjectKey object) const {
  std::optional<CacheId> nearest;
  double least = 0;
  for (const auto holder : holders_[object]) {
    const auto distance = hierarchy_.distance(cache, holder);
    if (holder == cache || (nearest && distance >= least)) continue;
    nearest = holder;
    least = distance;
  }
  return nearest;
}

double SiblingCaches::distance_to(CacheId cache, std::optional<CacheId> copy) const {
  return copy ? hierarchy_.distance(cache, *copy) : hierarchy_.miss_penalty();
}

std::size_t SiblingCaches::count_absent(const placement::Layout& layout) const {
  std::size_t absent = 0;
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    absent += std::ranges::count_if(layout[cache],
                                    [&](ObjectKey object) { return !holds(cache, object); });
  }
  return absent;
}

std::size_t SiblingCaches::store(CacheId cache, const placement::PolicyCache::Item& item) {
  if (item.size > replaceable_[cache].capacity()) return 0;
  std::vector<std::pair<placement::GroupId, placement::PolicyCache::Item>> homeless;
  const auto put = [&](placement::Host host, const placement::PolicyCache::Item& arrival) {
    holders_[arrival.object].push_back(host.cache);
    for (const auto& victim : replaceable_[host.cache].put(arrival)) {
      std::erase(holders_[victim.object], host.cache);
      if (hands_over_) homeless.emplace_back(host.group, victim);
    }
  };

  put({cache, hierarchy_.group_of(cache)}, item);
  std::size_t moves = 0;
  while (!homeless.empty()) {
    const auto [group, victim] = homeless.back();
    homeless.pop_back();
    const auto host =
        find_host(hierarchy_, group, {victim.object, victim.size, victim.last_use}, *this);
    if (!host) continue;
    put(*host, victim);
    ++moves;
  }
  return moves;
}

}  // namespace structcache::core::simulation
