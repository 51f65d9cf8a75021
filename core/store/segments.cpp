#include "core/store/segments.hpp"

#include <cmath>
#include <ranges>
#include <vector>

#include "core/eviction/by_priority.hpp"

namespace structcache::core {
namespace {

// Long enough for most entries that are worth their place to be used again.
constexpr std::size_t half_life_per_entry = 16;
constexpr std::size_t min_half_life = 16384;

double cost_per_byte(const Resident& entry) {
  return entry.cost / static_cast<double>(entry.size);
}

}  // namespace

Segments::Segments(std::unique_ptr<EvictionPolicy> objects)
    : policies_{std::move(objects), std::make_unique<ByPriority>(),
                std::make_unique<ByPriority>()} {}

void Segments::pass_time(std::size_t entries) {
  const auto half_life = std::max(min_half_life, half_life_per_entry * entries);
  age_.store(age() + 1 / static_cast<double>(half_life), std::memory_order_relaxed);
}

void Segments::appraise(Member& entry, double recent_uses) const {
  entry.priority.store(std::log2(recent_uses * cost_per_byte(entry)) + age(),
                       std::memory_order_relaxed);
}

void Segments::touch(Member& entry) {
  const auto saved = std::exp2(entry.priority.load(std::memory_order_relaxed) - age());
  appraise(entry, saved / cost_per_byte(entry) + 1);
  policy_of(entry).touch(entry);
}

bool Segments::may_displace(const Member& newcomer, std::size_t bytes) {
  const auto& policy = policy_of(newcomer);
  if (!policy.is_selective()) return true;

  return try_victims(bytes, [&](const Member& victim) {
    return victim.segment == newcomer.segment ? policy.outranks(newcomer, victim)
                                              : newcomer.priority >= victim.priority;
  });
}

double Segments::price_of(std::size_t bytes) {
  double price = 0;
  try_victims(bytes, [&](const Member& victim) {
    price = std::max(price, std::exp2(victim.priority - age()));
    return true;
  });
  return price;
}

void Segments::discount(Member& entry, double factor) {
  remove(entry);
  entry.priority.store(entry.priority + std::log2(factor), std::memory_order_relaxed);
  admit(entry);
}

bool Segments::try_victims(std::size_t bytes, const std::function<bool(const Member&)>& may_go) {
  std::vector<Member*> set_aside;
  std::size_t freed = 0;
  while (freed < bytes) {
    auto* victim = next_victim();
    if (!victim || !may_go(*victim)) break;
    freed += victim->size;
    if (freed >= bytes) break;
    remove(*victim);
    set_aside.push_back(victim);
  }
  for (auto* entry : set_aside) policy_of(*entry).restore(*entry);
  return freed >= bytes;
}

Segments::Member& Segments::evict() {
  return static_cast<Member&>(*policy_of(*next_victim()).evict());
}

Segments::Member* Segments::next_victim() {
  Resident* least = nullptr;
  for (const auto& policy : policies_) {
    auto* candidate = policy->next_victim();
    if (candidate && (!least || candidate->priority < least->priority)) least = candidate;
  }
  return static_cast<Member*>(least);
}

}  // namespace structcache::core
