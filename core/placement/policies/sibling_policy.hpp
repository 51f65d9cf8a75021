#pragma once

#include <unordered_set>

#include "core/demand/damped_predictor.hpp"
#include "core/placement/policies/policy.hpp"
#include "core/placement/siblings/policy_cache.hpp"

namespace structcache::core::placement {

// GreedyDual, with the distance to the next copy as an entry's cost. A plan is overlaid on it: the
// planned entries start an epoch warm, and the rest cold.
class SiblingPolicy final : public PlacementPolicy {
 public:
  SiblingPolicy(std::size_t capacity, std::size_t remembered_objects);

  void count_request(ObjectKey object, Asker asker, TimePoint now) override;
  Wish consider(const Passing& reply, TimePoint now) override;

  bool names_victims() const override { return true; }
  std::vector<Victim> keep(ObjectKey object, std::size_t size, double miss_cost,
                           TimePoint last_use) override;
  void forget(ObjectKey object) override;
  Vacancy vacancy() override;

  Summary summarise(std::size_t most_objects, TimePoint now) override;
  std::vector<ObjectKey> follow(const Orders& orders, TimePoint now, TimePoint expiry) override;

 private:
  bool is_planned(ObjectKey object, TimePoint now) const {
    return now < plan_expiry_ && planned_costs_.contains(object);
  }

  PolicyCache cache_;
  DampedPredictor predictor_;
  std::unordered_map<ObjectKey, std::size_t> sizes_;  // of the entries held
  std::unordered_map<ObjectKey, double> planned_costs_;
  TimePoint plan_expiry_;
};

}  // namespace structcache::core::placement
