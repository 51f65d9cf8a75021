#include "core/engine/demand_table.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace structcache::core {

DemandTable::DemandTable(std::size_t bytes)
    : slots_(std::max<std::size_t>(bytes / sizeof(Slot) / ways, 1) * ways) {}

void DemandTable::advance_to(double age) {
  constexpr double max_doublings = 32;
  if (age - base_age_ > max_doublings) {
    const auto fade = static_cast<float>(std::exp2(base_age_ - age));
    for (auto& slot : slots_) slot.weight *= fade;
    base_age_ = age;
  }
  unit_ = std::exp2(age - base_age_);
}

double DemandTable::add(std::uint64_t key, double amount) {
  const auto candidates = std::span(slots_).subspan(first_slot(key), ways);
  const auto tag = static_cast<std::uint32_t>(key);
  auto slot = std::ranges::find(candidates, tag, &Slot::tag);
  if (slot == candidates.end()) {
    slot = std::ranges::min_element(candidates, {}, &Slot::weight);
    *slot = {tag};
  }
  slot->weight += static_cast<float>(amount * unit_);
  return slot->weight / unit_;
}

double DemandTable::count(std::uint64_t key) const {
  const auto candidates = std::span(slots_).subspan(first_slot(key), ways);
  const auto slot = std::ranges::find(candidates, static_cast<std::uint32_t>(key), &Slot::tag);
  return slot == candidates.end() ? 0 : slot->weight / unit_;
}

}  // namespace structcache::core
