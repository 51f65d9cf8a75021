#pragma once

#include "core/placement/policies/policy.hpp"
#include "core/placement/siblings/policy_cache.hpp"

namespace structcache::core::placement {

// One cache of Hierarchical GreedyDual, with the distance to the next copy as an entry's cost. It
// keeps what its own clients ask for. Its owner hands the victims over.
class GreedyDualPolicy final : public PlacementPolicy {
 public:
  explicit GreedyDualPolicy(std::size_t capacity) : cache_("gds", capacity) {}

  void count_request(ObjectKey object, Asker /*asker*/, TimePoint now) override {
    cache_.use(object, now.time_since_epoch().count());
  }

  Wish consider(const Passing& reply, TimePoint /*now*/) override {
    return reply.asker == Asker::client ? Wish::keep : Wish::pass;
  }

  std::vector<Victim> keep(ObjectKey object, std::size_t size, double miss_cost,
                           TimePoint last_use) override {
    forget(object);
    if (size > cache_.capacity()) return {{object, last_use}};
    return victims_of(cache_.put({object, size, miss_cost, last_use.time_since_epoch().count()}));
  }

  bool holds(ObjectKey object) const override { return cache_.holds(object); }

  void forget(ObjectKey object) override {
    if (cache_.holds(object)) cache_.remove(object);
  }

  std::vector<Victim> resize(std::size_t capacity) override {
    return victims_of(cache_.resize(capacity));
  }

  Vacancy vacancy() override {
    const auto coldest = cache_.coldest().value_or(Neighbours::Coldest());
    return {cache_.room(), cache_.capacity(), coldest.value,
            static_cast<std::uint64_t>(coldest.last_use)};
  }

 private:
  static std::vector<Victim> victims_of(std::span<const PolicyCache::Item> items) {
    std::vector<Victim> victims;
    for (const auto& item : items)
      victims.push_back({item.object, TimePoint(Duration(item.last_use))});
    return victims;
  }

  PolicyCache cache_;
};

}  // namespace structcache::core::placement
