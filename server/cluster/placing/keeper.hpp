#pragma once

#include <memory>

#include "config/settings.hpp"
#include "core/placement/node/ledger.hpp"
#include "server/cluster/messages.hpp"

namespace structcache::server {

using core::ObjectKey;
using core::placement::Asker;
using core::placement::Bid;

// One node's part in one placement mode. It holds no content, and only says what to keep and what
// to evict. This base copies everywhere, and leaves eviction to the store. Not thread-safe.
class Keeper {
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
    core::TimePoint last_use;
  };

  virtual ~Keeper() = default;

  virtual void count_request(ObjectKey /*object*/, Asker /*asker*/, core::TimePoint /*now*/) {}
  virtual Bid bid(ObjectKey /*object*/, double /*link_cost*/, core::TimePoint /*now*/) {
    return {};
  }
  // The bidders that are to keep a copy.
  virtual std::vector<std::size_t> choose(std::span<const Bid> /*bids*/, std::size_t /*size*/,
                                          double /*weight*/) const {
    return {};
  }
  virtual Wish consider(const Passing& /*reply*/, core::TimePoint /*now*/) { return Wish::keep; }

  // The rest concern only a keeper that names victims.
  virtual bool names_victims() const { return false; }
  // The victims include the object itself, if it is too large.
  virtual std::vector<Victim> keep(ObjectKey /*object*/, std::size_t /*size*/, double /*miss_cost*/,
                                   core::TimePoint /*last_use*/) {
    return {};
  }
  virtual void forget(ObjectKey /*object*/) {}
  // Plans with this much room from now on, as far as that evicts nothing.
  virtual void aim_at(std::size_t /*capacity*/) {}
  virtual Vacancy vacancy() { return {}; }

  // Ends an epoch.
  virtual core::placement::Summary summarise(std::size_t /*most_objects*/,
                                             core::TimePoint /*now*/) {
    return {};
  }
  // Gives the entries to evict now.
  virtual std::vector<ObjectKey> follow(const core::placement::Orders& /*orders*/,
                                        core::TimePoint /*now*/, core::TimePoint /*expiry*/) {
    return {};
  }
};

// Whether nodes exchange digests in this mode, and fetch from the nearest copy.
bool uses_siblings(std::string_view placement);
// Whether a plan is made each epoch.
bool uses_plans(std::string_view placement);

std::unique_ptr<Keeper> make_keeper(const config::Settings& settings);

}  // namespace structcache::server
