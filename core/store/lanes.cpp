#include "core/store/lanes.hpp"

#include <cmath>
#include <ranges>
#include <vector>

#include "core/eviction/by_standing.hpp"

namespace structcache::core {
namespace {

// Long enough for most entries that are worth their place to be used again.
constexpr std::size_t half_life_per_entry = 16;
constexpr std::size_t min_half_life = 16384;

double cost_per_byte(const Resident& entry) {
  return entry.cost / static_cast<double>(entry.size);
}

}  // namespace

Lanes::Lanes(std::unique_ptr<EvictionPolicy> objects, std::unique_ptr<EvictionPolicy> xml)
    : policies_{std::move(objects), std::move(xml), std::make_unique<ByStanding>()} {}

void Lanes::pass_time(std::size_t entries) {
  const auto half_life = std::max(min_half_life, half_life_per_entry * entries);
  age_.store(age() + 1 / static_cast<double>(half_life), std::memory_order_relaxed);
}

void Lanes::appraise(Entry& entry, double recent_uses) const {
  entry.standing.store(std::log2(recent_uses * cost_per_byte(entry)) + age(),
                       std::memory_order_relaxed);
}

void Lanes::touch(Entry& entry) {
  const auto saved = std::exp2(entry.standing.load(std::memory_order_relaxed) - age());
  appraise(entry, saved / cost_per_byte(entry) + 1);
  policy_of(entry).touch(entry);
}

bool Lanes::may_displace(const Entry& newcomer, std::size_t bytes) {
  const auto& policy = policy_of(newcomer);
  if (!policy.is_selective()) return true;

  std::vector<Entry*> set_aside;
  std::size_t freed = 0;
  while (freed < bytes) {
    auto* victim = next_victim();
    if (!victim || !(victim->lane == newcomer.lane ? policy.outranks(newcomer, *victim)
                                                   : newcomer.standing >= victim->standing)) {
      break;
    }
    freed += victim->size;
    if (freed >= bytes) break;
    remove(*victim);
    set_aside.push_back(victim);
  }
  for (auto* entry : set_aside) policy_of(*entry).restore(*entry);
  return freed >= bytes;
}

Lanes::Entry& Lanes::evict() {
  return static_cast<Entry&>(*policy_of(*next_victim()).evict());
}

Lanes::Entry* Lanes::next_victim() {
  Resident* least = nullptr;
  for (const auto& policy : policies_) {
    auto* candidate = policy->next_victim();
    if (candidate && (!least || candidate->standing < least->standing)) least = candidate;
  }
  return static_cast<Entry*>(least);
}

}  // namespace structcache::core
