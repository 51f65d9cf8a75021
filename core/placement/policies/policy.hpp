#pragma once

#include <memory>

#include "core/placement/node/ledger.hpp"
#include "core/placement/policies/mode.hpp"
#include "core/placement/siblings/hand_over.hpp"

namespace structcache::core::placement {

// How readily a cache would take another's entry.
struct Vacancy {
  // Nothing if so many bytes could never fit.
  std::optional<Neighbours::Coldest> coldest_for(std::size_t size) const {
    if (size > capacity) return std::nullopt;
    return Neighbours::Coldest{coldest_value, static_cast<std::int64_t>(coldest_use)};
  }

  std::uint64_t room = 0;
  std::uint64_t capacity = 0;
  double coldest_value = 0;
  std::uint64_t coldest_use = 0;  // in milliseconds of wall time
};

// One node's part in one placement mode. It holds no content, and only says what to keep and what
// to evict. This base copies everywhere, and leaves eviction to the store. Not thread-safe.
class PlacementPolicy {
 public:
  // A reply on its way down.
  struct Passing {
    ObjectKey object = 0;
    std::size_t size = 1;
    Asker asker = Asker::client;
    bool is_chosen = false;  // by `choose`, at the node that served it
  };

  enum class Wish { keep, pass };

  struct Victim {
    ObjectKey object = 0;
    TimePoint last_use;
  };

  virtual ~PlacementPolicy() = default;

  virtual void count_request(ObjectKey /*object*/, Asker /*asker*/, TimePoint /*now*/) {}
  // For most requests of a long run of hits, in which nothing is evicted.
  virtual void count_hastily(ObjectKey object, Asker asker, TimePoint now) {
    count_request(object, asker, now);
  }
  // For requests that will no longer come, or that other nodes have seen.
  virtual void scale_demand(ObjectKey /*object*/, double /*factor*/) {}
  virtual Bid bid(ObjectKey /*object*/, double /*link_cost*/, TimePoint /*now*/) { return {}; }
  // The bidders that are to keep a copy.
  virtual std::vector<std::size_t> choose(std::span<const Bid> /*bids*/, std::size_t /*size*/,
                                          double /*weight*/) const {
    return {};
  }
  virtual Wish consider(const Passing& /*reply*/, TimePoint /*now*/) { return Wish::keep; }

  // The rest concern only a policy that names victims.
  // The victims include the object itself, if it is too large.
  virtual std::vector<Victim> keep(ObjectKey /*object*/, std::size_t /*size*/, double /*miss_cost*/,
                                   TimePoint /*last_use*/) {
    return {};
  }
  virtual bool holds(ObjectKey /*object*/) const { return false; }
  virtual bool is_planned_here(ObjectKey /*object*/) const { return false; }
  virtual void forget(ObjectKey /*object*/) {}
  virtual std::vector<Victim> resize(std::size_t /*capacity*/) { return {}; }
  // What making room for so many bytes would lose: recent requests, times their cost.
  virtual double price(std::size_t /*size*/, TimePoint /*now*/) const { return 0; }
  virtual Vacancy vacancy() { return {}; }

  // Ends an epoch.
  virtual Summary summarise(std::size_t /*most_objects*/, TimePoint /*now*/) { return {}; }
  // Gives the entries to evict now.
  virtual std::vector<ObjectKey> follow(const Orders& /*orders*/, TimePoint /*now*/,
                                        TimePoint /*expiry*/) {
    return {};
  }
};

std::unique_ptr<PlacementPolicy> make_placement_policy(Mode mode, std::size_t capacity,
                                                       const EstimatorOptions& estimator);

}  // namespace structcache::core::placement
