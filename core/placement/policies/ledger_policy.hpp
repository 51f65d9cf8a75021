#pragma once

#include "core/placement/policies/policy.hpp"

namespace structcache::core::placement {

// Path placement, and any plan on top of it: the ledger does it all.
class LedgerPolicy final : public PlacementPolicy {
 public:
  LedgerPolicy(std::size_t capacity, const EstimatorOptions& estimator)
      : ledger_(capacity, estimator) {}

  void count_request(ObjectKey object, Asker asker, TimePoint now) override {
    ledger_.count_request(object, asker, now);
  }
  void count_hastily(ObjectKey object, Asker asker, TimePoint now) override {
    ledger_.only_count(object, asker, now);
  }

  void scale_demand(ObjectKey object, double factor) override {
    ledger_.scale_demand(object, factor);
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
    return ledger_.wants(reply.object, reply.size, reply.is_chosen, now) ? Wish::keep : Wish::pass;
  }

  std::vector<Victim> keep(ObjectKey object, std::size_t size, double miss_cost,
                           TimePoint last_use) override {
    return victims_of(ledger_.keep(object, size, miss_cost, last_use));
  }

  bool holds(ObjectKey object) const override { return ledger_.holds(object); }
  bool is_planned_here(ObjectKey object) const override { return ledger_.is_planned_here(object); }
  void forget(ObjectKey object) override { ledger_.forget(object); }

  std::vector<Victim> resize(std::size_t capacity) override {
    return victims_of(ledger_.resize(capacity));
  }

  double price(std::size_t size, TimePoint now) const override { return ledger_.price(size, now); }
  Vacancy vacancy() override { return {ledger_.shelf().room(), ledger_.shelf().capacity()}; }

  Summary summarise(std::size_t most_objects, TimePoint now) override {
    return ledger_.summarise(most_objects, now);
  }
  std::vector<ObjectKey> follow(const Orders& orders, TimePoint now, TimePoint expiry) override {
    return ledger_.follow(orders, now, expiry);
  }

 private:
  static std::vector<Victim> victims_of(std::span<const ObjectKey> objects) {
    std::vector<Victim> victims;
    for (const auto object : objects) victims.push_back({object});
    return victims;
  }

  Ledger ledger_;
};

}  // namespace structcache::core::placement
