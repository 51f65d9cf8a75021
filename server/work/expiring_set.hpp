#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/time.hpp"

namespace structcache::server {

// Keys that are remembered for a while, in fixed memory and without locks. In a full set one key
// pushes out another, so it suits only what can be found out again, as in a negative cache.
class ExpiringSet {
 public:
  explicit ExpiringSet(std::size_t capacity = 8192);

  void remember(std::string_view key, core::TimePoint until);
  void forget(std::string_view key);
  void forget_all();

  // Spares a caller the making of a key.
  bool is_empty(core::TimePoint now) const {
    return latest_.load(std::memory_order_relaxed) <= now;
  }
  bool has(std::string_view key, core::TimePoint now) const;

 private:
  struct Slot {
    std::atomic<std::uint64_t> hash = 0;
    std::atomic<core::TimePoint> until;
  };

  static constexpr std::size_t ways = 4;

  std::uint64_t hash_of(std::string_view key) const;
  std::span<Slot> places_for(std::uint64_t hash) const;

  const std::uint64_t seed_;  // secret, so that nobody can make one key pass for another
  std::atomic<core::TimePoint> latest_;
  mutable std::vector<Slot> slots_;
};

}  // namespace structcache::server
