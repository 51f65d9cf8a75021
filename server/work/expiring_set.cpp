#include "server/work/expiring_set.hpp"

#include <algorithm>
#include <random>

#include <xxhash.h>

namespace structcache::server {
namespace {

std::uint64_t random_seed() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>()(source);
}

}  // namespace

ExpiringSet::ExpiringSet(std::size_t capacity) : seed_(random_seed()), slots_(capacity) {}

void ExpiringSet::remember(std::string_view key, core::TimePoint until) {
  const auto hash = hash_of(key);
  const auto places = places_for(hash);
  auto slot = std::ranges::find_if(places, [&](const Slot& one) { return one.hash == hash; });
  if (slot == places.end()) {
    slot = std::ranges::min_element(places, {}, [](const Slot& one) { return one.until.load(); });
    slot->until = core::TimePoint();
    slot->hash = hash;
  }
  slot->until = until;
  latest_ = std::max(latest_.load(), until);
}

void ExpiringSet::forget(std::string_view key) {
  const auto hash = hash_of(key);
  for (auto& slot : places_for(hash)) {
    if (slot.hash == hash) slot.until = core::TimePoint();
  }
}

void ExpiringSet::forget_all() {
  for (auto& slot : slots_) slot.until.store({}, std::memory_order_relaxed);
}

bool ExpiringSet::has(std::string_view key, core::TimePoint now) const {
  if (is_empty(now)) return false;
  const auto hash = hash_of(key);
  return std::ranges::any_of(places_for(hash), [&](const Slot& slot) {
    // The second look makes sure that the time was this key's.
    return slot.hash == hash && now < slot.until.load() && slot.hash == hash;
  });
}

std::uint64_t ExpiringSet::hash_of(std::string_view key) const {
  return XXH3_64bits_withSeed(key.data(), key.size(), seed_);
}

std::span<ExpiringSet::Slot> ExpiringSet::places_for(std::uint64_t hash) const {
  return std::span(slots_).subspan(hash % (slots_.size() / ways) * ways, ways);
}

}  // namespace structcache::server
