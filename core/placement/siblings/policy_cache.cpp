#include "core/placement/siblings/policy_cache.hpp"

#include <algorithm>

namespace structcache::core::placement {

bool PolicyCache::use(ObjectKey object, std::int64_t now) {
  const auto found = entries_.find(object);
  if (found == entries_.end()) return false;
  found->second.item.last_use = now;
  policy_->touch(found->second);
  return true;
}

std::vector<PolicyCache::Item> PolicyCache::put(const Item& item) {
  std::vector<Item> victims;
  if (item.size > capacity_) return victims;
  while (room() < item.size) victims.push_back(evict());

  auto& entry = entries_[item.object];
  entry.item = item;
  entry.size = std::max<std::size_t>(item.size, 1);
  entry.cost = item.cost;
  used_ += item.size;
  policy_->admit(entry);
  return victims;
}

std::vector<PolicyCache::Item> PolicyCache::resize(std::size_t capacity) {
  std::vector<Item> victims;
  capacity_ = capacity;
  while (used_ > capacity_) victims.push_back(evict());
  return victims;
}

void PolicyCache::remove(ObjectKey object) {
  auto& entry = entries_.at(object);
  policy_->remove(entry);
  used_ -= entry.item.size;
  entries_.erase(object);
}

std::vector<PolicyCache::Item> PolicyCache::drain() {
  std::vector<Item> items;
  // Removing leaves GreedyDual's inflation as it is, where evicting would raise it.
  while (const auto* next = policy_->next_victim()) {
    items.push_back(static_cast<const Entry*>(next)->item);
    remove(items.back().object);
  }
  return items;
}

std::optional<Neighbours::Coldest> PolicyCache::coldest() {
  const auto* entry = static_cast<const Entry*>(policy_->next_victim());
  if (!entry) return std::nullopt;
  return {{entry->policy_rank.load(), entry->item.last_use}};
}

PolicyCache::Item PolicyCache::evict() {
  const auto item = static_cast<const Entry*>(policy_->evict())->item;
  used_ -= item.size;
  entries_.erase(item.object);
  return item;
}

}  // namespace structcache::core::placement
