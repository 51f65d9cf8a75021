#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "core/demand/estimator.hpp"
#include "core/placement/node/bid.hpp"
#include "core/placement/node/plan.hpp"
#include "core/placement/node/shelf.hpp"

namespace structcache::core::placement {

enum class Asker { client, peer };

// One node's part in path placement and in plans: what is asked of it, what it holds, and what each
// entry is worth. It holds no content: its owner stores and evicts as told. Not thread-safe.
class Ledger {
 public:
  Ledger(std::size_t capacity, const EstimatorOptions& estimator);

  // For every request that reaches the node, hit or miss.
  void count_request(ObjectKey object, Asker asker, TimePoint now);

  // The same, but leaves the worth of entries as it is, which takes most of the time.
  void only_count(ObjectKey object, Asker asker, TimePoint now);
  void scale_demand(ObjectKey object, double factor);

  const Shelf& shelf() const { return shelf_; }
  bool holds(ObjectKey object) const { return shelf_.holds(object); }
  bool is_planned_here(ObjectKey object) const { return planned_copies_.contains(object); }

  // For a request that is passed on over a link of that cost.
  Bid bid(ObjectKey object, double link_cost, TimePoint now) const;

  // The loss of making room for `size` bytes, over the time that has been observed.
  double price(std::size_t size, TimePoint now) const;

  // For every reply that passes, kept or not.
  void learn_size(ObjectKey object, std::size_t size);

  // Whether to keep a passing reply, where `chosen` is the verdict of `choose_keepers`. A plan
  // overrules that. Free room is used anyway, as it costs nothing and demand may yet turn up.
  bool wants(ObjectKey object, std::size_t size, bool chosen, TimePoint now) const;

  // Enters a copy, and returns the entries to evict: that copy itself, if it is too large.
  // `miss_cost` is the weighted distance to the next copy on the way to the server.
  std::vector<ObjectKey> keep(ObjectKey object, std::size_t size, double miss_cost, TimePoint now);

  // For an entry that leaves for a reason other than space.
  void forget(ObjectKey object);
  // Returns the entries to evict.
  std::vector<ObjectKey> resize(std::size_t capacity);

  Summary summarise(std::size_t most_objects, TimePoint now) const;

  // Follows a plan until `expiry`, and returns the entries to evict now. No copy is fetched for a
  // plan: it is kept when its object next passes.
  std::vector<ObjectKey> follow(Orders orders, TimePoint now, TimePoint expiry);

 private:
  std::optional<double> planned_worth(ObjectKey object, TimePoint now) const;
  double worth(ObjectKey object, double miss_cost, TimePoint now) const;
  void revalue_next(TimePoint now);

  EstimatorOptions estimator_options_;
  std::unique_ptr<DemandEstimator> all_requests_;
  std::unique_ptr<DemandEstimator> client_requests_;  // null until a client asks
  Shelf shelf_;
  std::map<ObjectKey, double> miss_costs_;  // of the entries held
  ObjectKey last_revalued_ = 0;

  std::vector<ObjectKey> planned_objects_;  // ascending
  std::unordered_map<ObjectKey, double> planned_copies_;
  bool plan_is_strict_ = false;
  TimePoint plan_expiry_;
};

}  // namespace structcache::core::placement
