#include "core/placement/policies/sibling_policy.hpp"

namespace structcache::core::placement {
namespace {

constexpr double demand_damping = 0.5;
constexpr double unplanned_discount = 1.0 / 16;

}  // namespace

SiblingPolicy::SiblingPolicy(std::size_t capacity, std::size_t remembered_objects)
    : cache_("gds", capacity), predictor_(remembered_objects, demand_damping) {}

// A miss is counted when its reply tells the size.
void SiblingPolicy::count_request(ObjectKey object, Asker asker, TimePoint now) {
  if (cache_.use(object, now.time_since_epoch().count()) && asker == Asker::client)
    predictor_.count_request(object, sizes_.at(object));
}

PlacementPolicy::Wish SiblingPolicy::consider(const Passing& reply, TimePoint now) {
  if (reply.asker == Asker::peer) return is_planned(reply.object, now) ? Wish::keep : Wish::pass;
  if (!cache_.holds(reply.object)) predictor_.count_request(reply.object, reply.size);
  return Wish::keep;
}

std::vector<PlacementPolicy::Victim> SiblingPolicy::keep(ObjectKey object, std::size_t size,
                                                         double miss_cost, TimePoint last_use) {
  forget(object);
  if (size > cache_.capacity()) return {{object, last_use}};
  if (is_planned(object, last_use)) miss_cost = planned_costs_.at(object);
  std::vector<Victim> victims;
  for (const auto& item :
       cache_.put({object, size, miss_cost, last_use.time_since_epoch().count()})) {
    sizes_.erase(item.object);
    victims.push_back({item.object, TimePoint(Duration(item.last_use))});
  }
  sizes_[object] = size;
  return victims;
}

void SiblingPolicy::forget(ObjectKey object) {
  if (sizes_.erase(object) > 0) cache_.remove(object);
}

Vacancy SiblingPolicy::vacancy() {
  const auto coldest = cache_.coldest().value_or(Neighbours::Coldest());
  return {cache_.room(), cache_.capacity(), coldest.value,
          static_cast<std::uint64_t>(coldest.last_use)};
}

Summary SiblingPolicy::summarise(std::size_t most_objects, TimePoint /*now*/) {
  Summary summary{cache_.capacity(), predictor_.end_epoch()};
  keep_hottest(summary.demands, most_objects);
  for (const auto& [object, size] : sizes_) {
    if (summary.held.size() < most_objects) summary.held.push_back(object);
  }
  return summary;
}

std::vector<ObjectKey> SiblingPolicy::follow(const Orders& orders, TimePoint /*now*/,
                                             TimePoint expiry) {
  planned_costs_.clear();
  for (const auto& copy : orders.copies) planned_costs_[copy.object] = copy.worth;
  plan_expiry_ = expiry;
  for (auto item : cache_.drain()) {
    const auto planned = planned_costs_.find(item.object);
    item.cost = planned == planned_costs_.end() ? item.cost * unplanned_discount : planned->second;
    cache_.put(item);
  }
  return {};
}

}  // namespace structcache::core::placement
