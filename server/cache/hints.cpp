#include "server/cache/hints.hpp"

#include <random>

#include <xxhash.h>

namespace structcache::server {
namespace {

std::uint64_t random_seed() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>()(source);
}

}  // namespace

Hints::Hints() : seed_(random_seed()) {}

void Hints::remember(std::string_view key, core::TimePoint until) {
  const auto hash = hash_of(key);
  auto& slot = slots_.at(hash % slots_.size());
  slot.until = core::TimePoint();
  slot.hash = hash;
  slot.until = until;
  latest_ = std::max(latest_.load(), until);
}

void Hints::forget(std::string_view key) {
  auto hash = hash_of(key);
  slots_.at(hash % slots_.size()).hash.compare_exchange_strong(hash, 0);
}

void Hints::forget_all() {
  for (auto& slot : slots_) slot.hash = 0;
}

bool Hints::has(std::string_view key, core::TimePoint now) const {
  const auto hash = hash_of(key);
  const auto& slot = slots_.at(hash % slots_.size());
  // The second look makes sure that the time was this key's.
  return slot.hash == hash && now < slot.until.load() && slot.hash == hash;
}

std::uint64_t Hints::hash_of(std::string_view key) const {
  return XXH3_64bits_withSeed(key.data(), key.size(), seed_);
}

}  // namespace structcache::server
