#pragma once

#include <memory>

#include "core/placement/node/ledger.hpp"

namespace structcache::core::placement {

// How readily a cache would take another's entry.
struct Vacancy {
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

  enum class Wish { keep, pass, forbidden };

  struct Victim {
    ObjectKey object = 0;
    TimePoint last_use;
  };

  virtual ~PlacementPolicy() = default;

  virtual void count_request(ObjectKey /*object*/, Asker /*asker*/, TimePoint /*now*/) {}
  virtual Bid bid(ObjectKey /*object*/, double /*link_cost*/, TimePoint /*now*/) { return {}; }
  // The bidders that are to keep a copy.
  virtual std::vector<std::size_t> choose(std::span<const Bid> /*bids*/, std::size_t /*size*/,
                                          double /*weight*/) const {
    return {};
  }
  virtual Wish consider(const Passing& /*reply*/, TimePoint /*now*/) { return Wish::keep; }

  // The rest concern only a policy that names victims.
  virtual bool names_victims() const { return false; }
  // The victims include the object itself, if it is too large.
  virtual std::vector<Victim> keep(ObjectKey /*object*/, std::size_t /*size*/, double /*miss_cost*/,
                                   TimePoint /*last_use*/) {
    return {};
  }
  virtual void forget(ObjectKey /*object*/) {}
  // Plans with this much room from now on, as far as that evicts nothing.
  virtual void aim_at(std::size_t /*capacity*/) {}
  virtual Vacancy vacancy() { return {}; }

  // Ends an epoch.
  virtual Summary summarise(std::size_t /*most_objects*/, TimePoint /*now*/) { return {}; }
  // Gives the entries to evict now.
  virtual std::vector<ObjectKey> follow(const Orders& /*orders*/, TimePoint /*now*/,
                                        TimePoint /*expiry*/) {
    return {};
  }
};

// Whether nodes exchange digests in this mode, and fetch from the nearest copy.
bool uses_siblings(std::string_view placement);
// Whether a plan is made each epoch.
bool uses_plans(std::string_view placement);

struct PolicyOptions {
  std::string_view mode;
  std::size_t capacity = 0;
  std::optional<std::size_t> last_references;
};

std::unique_ptr<PlacementPolicy> make_placement_policy(const PolicyOptions& wanted);

}  // namespace structcache::core::placement
