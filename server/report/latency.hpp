#pragma once

#include <array>
#include <chrono>
#include <string_view>

#include "server/report/outcome.hpp"
#include "server/report/tally.hpp"

namespace structcache::server {

// Outcomes, grouped by the work that they take.
enum class CacheResult { hit, derived, revalidated, miss, pass, local };

// In the order of `CacheResult`.
constexpr std::array<std::string_view, 6> cache_result_names = {"hit",  "derived", "revalidated",
                                                                "miss", "pass",    "local"};

inline CacheResult cache_result_of(const Outcome& outcome) {
  if (outcome.is_hit()) return outcome.derived ? CacheResult::derived : CacheResult::hit;
  if (!outcome.forward) return CacheResult::local;
  if (outcome.forward == Forward::bypass || outcome.forward == Forward::method) {
    return CacheResult::pass;
  }
  return outcome.forward_status == 304 ? CacheResult::revalidated : CacheResult::miss;
}

// A histogram of how long requests took. One thread observes; any may read.
struct Latencies {
  static constexpr auto bounds_in_microseconds = std::to_array<std::int64_t>(
      {100, 250, 500, 1'000, 2'500, 5'000, 10'000, 25'000, 50'000, 100'000, 250'000, 500'000,
       1'000'000, 2'500'000, 10'000'000, 60'000'000});

  void observe(std::chrono::microseconds time) {
    // Most requests are hits, for which a search from the front ends at once.
    std::size_t index = 0;
    for (const auto bound : bounds_in_microseconds) {
      if (time.count() <= bound) break;
      ++index;
    }
    buckets.at(index).add(1);
    microseconds.add(static_cast<std::uint64_t>(time.count()));
  }

  std::array<Tally, bounds_in_microseconds.size() + 1> buckets;  // the last has no bound
  Tally microseconds;
};

}  // namespace structcache::server
