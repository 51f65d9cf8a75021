#pragma once

#include "core/placement/policies/policy.hpp"

namespace structcache::core::placement {

// Path placement, and tree placement on top of it: the ledger does it all.
class EnRoutePolicy final : public PlacementPolicy {
 public:
  EnRoutePolicy(std::size_t capacity, const EstimatorOptions& estimator)
      : ledger_(capacity, estimator) {}

  void count_request(ObjectKey object, Asker asker, TimePoint now) override {
    ledger_.count_request(object, asker, now);
  }
  Bid bid(ObjectKey object, double link_cost, TimePoint now) override {
    return ledger_.bid(object, link_cost, now);
  }
  std::vector<std::size_t> choose(std::span<const Bid> bids, std::size_t size,
                                  double weight) const override {
    return choose_keepers(bids, size, weight);
  }

  Wish consider(const Passing& reply, TimePoint now) override {
    ledger_.learn_size(reply.object, reply.size);
    if (ledger_.wants(reply.object, reply.size, reply.is_chosen, now)) return Wish::keep;
    // Only a strict plan refuses what takes no room.
    return ledger_.wants(reply.object, 0, true, now) ? Wish::pass : Wish::forbidden;
  }

  bool names_victims() const override { return true; }
  std::vector<Victim> keep(ObjectKey object, std::size_t size, double miss_cost,
                           TimePoint last_use) override {
    std::vector<Victim> victims;
    for (const auto victim : ledger_.keep(object, size, miss_cost, last_use))
      victims.push_back({victim});
    return victims;
  }
  void forget(ObjectKey object) override { ledger_.forget(object); }
  void aim_at(std::size_t capacity) override { ledger_.aim_at(capacity); }

  Summary summarise(std::size_t most_objects, TimePoint now) override {
    return ledger_.summarise(most_objects, now);
  }
  std::vector<ObjectKey> follow(const Orders& orders, TimePoint now, TimePoint expiry) override {
    return ledger_.follow(orders, now, expiry);
  }

 private:
  Ledger ledger_;
};

}  // namespace structcache::core::placement
