#pragma once

#include <atomic>
#include <cstdint>

namespace structcache::server {

// A count that one thread raises and any may read. It thus needs no locked instruction.
class Tally {
 public:
  void add(std::uint64_t amount) { count_.store(value() + amount, std::memory_order_relaxed); }
  std::uint64_t value() const { return count_.load(std::memory_order_relaxed); }

 private:
  std::atomic<std::uint64_t> count_ = 0;
};

}  // namespace structcache::server
