#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string_view>

namespace structcache::server {

enum class Counter {
  requests,
  hits,
  derived_hits,
  forwarded,
  collapsed,
  problems,
  client_bytes,
  origin_requests,
  origin_bytes,
  peer_requests,
  peer_bytes,
  disk_hits,
  failovers,
  bytes_saved,
};

// In the order of `Counter`.
constexpr std::array<std::string_view, 14> counter_names = {
    "requests",   "hits",         "derived_hits",    "forwarded",    "collapsed",
    "problems",   "client_bytes", "origin_requests", "origin_bytes", "peer_requests",
    "peer_bytes", "disk_hits",    "failovers",       "bytes_saved"};

// One loop's counts. Only that loop adds; any thread may read.
class Counters {
 public:
  void add(Counter counter, std::uint64_t amount = 1) {
    auto& count = counts_.at(static_cast<std::size_t>(counter));
    count.store(count.load(std::memory_order_relaxed) + amount, std::memory_order_relaxed);
  }

  std::uint64_t at(std::size_t index) const {
    return counts_.at(index).load(std::memory_order_relaxed);
  }

 private:
  std::array<std::atomic<std::uint64_t>, counter_names.size()> counts_{};
};

}  // namespace structcache::server
