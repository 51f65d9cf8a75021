#include "server/cluster/placing/sibling_keeper.hpp"

namespace structcache::server {
namespace {

constexpr double demand_damping = 0.5;
constexpr double unplanned_discount = 1.0 / 16;

}  // namespace

SiblingKeeper::SiblingKeeper(std::size_t capacity, std::size_t remembered_objects)
    : cache_("gds", capacity), predictor_(remembered_objects, demand_damping) {}

// A miss is counted when its reply tells the size.
void SiblingKeeper::count_request(ObjectKey object, Asker asker, core::TimePoint now) {
  if (cache_.use(object, now.time_since_epoch().count()) && asker == Asker::client)
    predictor_.count_request(object, sizes_.at(object));
}

Keeper::Wish SiblingKeeper::consider(const Passing& reply, core::TimePoint now) {
  if (reply.asker == Asker::peer) return is_planned(reply.object, now) ? Wish::keep : Wish::pass;
  if (!cache_.holds(reply.object)) predictor_.count_request(reply.object, reply.size);
  return Wish::keep;
}

std::vector<Keeper::Victim> SiblingKeeper::keep(ObjectKey object, std::size_t size,
                                                double miss_cost, core::TimePoint last_use) {
  forget(object);
  if (size > cache_.capacity()) return {{object, last_use}};
  if (is_planned(object, last_use)) miss_cost = planned_costs_.at(object);
  std::vector<Victim> victims;
  for (const auto& item :
       cache_.put({object, size, miss_cost, last_use.time_since_epoch().count()})) {
    sizes_.erase(item.object);
    victims.push_back({item.object, core::TimePoint(core::Duration(item.last_use))});
  }
  sizes_[object] = size;
  return victims;
}

void SiblingKeeper::forget(ObjectKey object) {
  if (sizes_.erase(object) > 0) cache_.remove(object);
}

Vacancy SiblingKeeper::vacancy() {
  const auto coldest = cache_.coldest().value_or(core::placement::Neighbours::Coldest());
  return {cache_.room(), cache_.capacity(), coldest.value,
          static_cast<std::uint64_t>(coldest.last_use)};
}

core::placement::Summary SiblingKeeper::summarise(std::size_t most_objects,
                                                  core::TimePoint /*now*/) {
  core::placement::Summary summary{cache_.capacity(), predictor_.end_epoch()};
  core::keep_hottest(summary.demands, most_objects);
  for (const auto& [object, size] : sizes_) {
    if (summary.held.size() < most_objects) summary.held.push_back(object);
  }
  return summary;
}

std::vector<ObjectKey> SiblingKeeper::follow(const core::placement::Orders& orders,
                                             core::TimePoint /*now*/, core::TimePoint expiry) {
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

}  // namespace structcache::server
