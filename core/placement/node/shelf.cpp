#include "core/placement/node/shelf.hpp"

#include <algorithm>
#include <limits>

namespace structcache::core::placement {

std::vector<ObjectKey> Shelf::most_valuable(std::size_t count) const {
  std::vector<ObjectKey> objects(std::min(count, entries_.size()));
  auto next = by_worth_per_byte_.rbegin();
  for (auto& object : objects) object = next++->second;
  return objects;
}

Shelf::Loss Shelf::loss(std::size_t size) const {
  if (size > capacity_) return {std::numeric_limits<double>::infinity()};
  double lost = 0;
  auto made = room();
  auto next = by_worth_per_byte_.begin();
  for (; made < size; ++next) {
    const auto& victim = entries_.at(next->second);
    made += victim.size;
    lost += victim.worth;
  }
  return {lost, next == by_worth_per_byte_.end() ? 0 : next->first};
}

std::vector<ObjectKey> Shelf::resize(std::size_t capacity) {
  capacity_ = capacity;
  return shrink_to(capacity);
}

std::vector<ObjectKey> Shelf::shrink_to(std::size_t used) {
  std::vector<ObjectKey> victims;
  while (used_ > used) {
    victims.push_back(by_worth_per_byte_.begin()->second);
    remove(victims.back());
  }
  return victims;
}

std::vector<ObjectKey> Shelf::put(ObjectKey object, std::size_t size, double worth) {
  auto victims = shrink_to(capacity_ - size);
  const auto& entry = entries_[object] = {size, worth};
  by_worth_per_byte_.emplace(entry.worth_per_byte(), object);
  used_ += size;
  return victims;
}

void Shelf::revalue(ObjectKey object, double worth) {
  auto& entry = entries_.at(object);
  if (entry.worth == worth) return;
  auto rank = by_worth_per_byte_.extract({entry.worth_per_byte(), object});
  entry.worth = worth;
  rank.value().first = entry.worth_per_byte();
  by_worth_per_byte_.insert(std::move(rank));
}

void Shelf::remove(ObjectKey object) {
  const auto& entry = entries_.at(object);
  by_worth_per_byte_.erase({entry.worth_per_byte(), object});
  used_ -= entry.size;
  entries_.erase(object);
}

}  // namespace structcache::core::placement
