#pragma once

#include <cstdint>
#include <vector>

namespace structcache::core {

// Fading counts for hashed keys, in fixed memory. When a key needs a place, a rarely counted one
// loses its own.
class DemandTable {
 public:
  explicit DemandTable(std::size_t bytes);

  std::size_t memory_bytes() const { return slots_.size() * sizeof(Slot); }

  // Counts halve with each unit of age.
  void advance_to(double age);

  // Gives the new count.
  double add(std::uint64_t key, double amount = 1);
  double count(std::uint64_t key) const;

 private:
  struct Slot {
    std::uint32_t tag = 0;
    float weight = 0;  // the count times `unit_`
  };

  // A key may be in any of this many slots.
  static constexpr std::size_t ways = 8;

  std::size_t first_slot(std::uint64_t key) const {
    return (key >> 32) % (slots_.size() / ways) * ways;
  }

  std::vector<Slot> slots_;
  double base_age_ = 0;
  double unit_ = 1;  // grows with the age, so that nothing else has to shrink
};

}  // namespace structcache::core
