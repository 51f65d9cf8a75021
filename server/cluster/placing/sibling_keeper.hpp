#pragma once

#include <unordered_set>

#include "core/demand/damped_predictor.hpp"
#include "core/placement/siblings/policy_cache.hpp"
#include "server/cluster/placing/keeper.hpp"

namespace structcache::server {

// GreedyDual, with the distance to the next copy as an entry's cost. A plan is overlaid on it: the
// planned entries start an epoch warm, and the rest cold.
class SiblingKeeper final : public Keeper {
 public:
  SiblingKeeper(std::size_t capacity, std::size_t remembered_objects);

  void count_request(ObjectKey object, Asker asker, core::TimePoint now) override;
  Wish consider(const Passing& reply, core::TimePoint now) override;

  bool names_victims() const override { return true; }
  std::vector<Victim> keep(ObjectKey object, std::size_t size, double miss_cost,
                           core::TimePoint last_use) override;
  void forget(ObjectKey object) override;
  Vacancy vacancy() override;

  core::placement::Summary summarise(std::size_t most_objects, core::TimePoint now) override;
  std::vector<ObjectKey> follow(const core::placement::Orders& orders, core::TimePoint now,
                                core::TimePoint expiry) override;

 private:
  bool is_planned(ObjectKey object, core::TimePoint now) const {
    return now < plan_expiry_ && planned_costs_.contains(object);
  }

  core::placement::PolicyCache cache_;
  core::DampedPredictor predictor_;
  std::unordered_map<ObjectKey, std::size_t> sizes_;  // of the entries held
  std::unordered_map<ObjectKey, double> planned_costs_;
  core::TimePoint plan_expiry_;
};

}  // namespace structcache::server
