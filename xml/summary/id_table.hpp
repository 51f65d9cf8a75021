#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <random>
#include <vector>

#include "xml/heap_size.hpp"

namespace structcache::xml {

// Finds things that are numbered from 0 by their hashes. It holds only the numbers.
class IdTable {
 public:
  static constexpr std::uint32_t none = UINT32_MAX;

  template <typename Matches>
  std::uint32_t find(std::uint64_t hash, const Matches& matches) const {
    auto slot = first_slot(hash);
    while (slots_[slot] != none && !matches(slots_[slot])) slot = (slot + 1) & (slots_.size() - 1);
    return slots_[slot];
  }

  // Adds the next number. `hash_of` gives the hash of any so far.
  template <typename HashOf>
  void add(const HashOf& hash_of) {
    ++count_;
    if (count_ > slots_.size() / 2) {
      slots_.assign(2 * slots_.size(), none);
      for (std::uint32_t id = 0; id + 1 < count_; ++id) place(id, hash_of(id));
    }
    place(count_ - 1, hash_of(count_ - 1));
  }

  std::size_t memory_bytes() const { return heap_size(slots_); }

 private:
  // A document cannot choose names that collide under a multiplier that it does not know.
  static std::uint64_t secret_multiplier() {
    static const auto multiplier = std::uint64_t{std::random_device()()} << 31 ^ 0x9E3779B97F4A7C15;
    return multiplier;
  }

  std::size_t first_slot(std::uint64_t hash) const {
    return hash * multiplier_ >> (64 - std::countr_zero(slots_.size()));
  }

  void place(std::uint32_t id, std::uint64_t hash) {
    auto slot = first_slot(hash);
    while (slots_[slot] != none) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = id;
  }

  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(8, none);
  std::uint64_t multiplier_ = secret_multiplier();
  std::uint32_t count_ = 0;
};

}  // namespace structcache::xml
