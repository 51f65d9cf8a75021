#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/demand/demand.hpp"

namespace structcache::core {

// A fixed number of per-object histories. An object may live in any slot of one small set, so every
// operation takes constant time and none allocates.
template <typename History>
class HistoryTable {
 public:
  struct Slot {
    ObjectKey object = 0;
    std::size_t size = 0;  // 0 until it is known
    History history{};
    bool used = false;
  };

  explicit HistoryTable(std::size_t capacity)
      : sets_(std::max<std::size_t>(1, (capacity + ways - 1) / ways)), slots_(sets_ * ways) {}

  std::span<Slot> slots() { return slots_; }
  std::span<const Slot> slots() const { return slots_; }

  const Slot* find(ObjectKey object) const {
    for (const auto& slot : slots().subspan(first_slot(object), ways)) {
      if (slot.object == object && slot.used) return &slot;
    }
    return nullptr;
  }

  Slot* find(ObjectKey object) { return const_cast<Slot*>(std::as_const(*this).find(object)); }

  // A new object takes the slot of its set whose history has the least `heat`.
  template <typename Heat>
  Slot& find_or_add(ObjectKey object, const Heat& heat) {
    if (auto* found = find(object)) return *found;
    const auto set = slots().subspan(first_slot(object), ways);
    auto& coldest = *std::ranges::min_element(
        set, {}, [&](const Slot& slot) { return slot.used ? heat(slot.history) : -1.0; });
    return coldest = {.object = object, .used = true};
  }

 private:
  static constexpr std::size_t ways = 8;

  std::size_t first_slot(ObjectKey object) const {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    return ((object * golden_ratio) >> 32) % sets_ * ways;
  }

  std::size_t sets_;
  std::vector<Slot> slots_;
};

}  // namespace structcache::core
