#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string_view>

#include "core/time.hpp"

namespace structcache::server {

// A set of keys that are remembered for a while, in fixed memory and without locks. One key may
// push out another, so it suits only what can be found out again.
class Hints {
 public:
  Hints();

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

  std::uint64_t hash_of(std::string_view key) const;

  const std::uint64_t seed_;  // secret, so that nobody can make one key pass for another
  std::atomic<core::TimePoint> latest_;
  std::array<Slot, 8192> slots_;
};

}  // namespace structcache::server
