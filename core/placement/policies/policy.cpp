#include "core/placement/policies/policy.hpp"

#include "core/placement/policies/greedy_dual_policy.hpp"
#include "core/placement/policies/ledger_policy.hpp"

namespace structcache::core::placement {
namespace {

// Only the node just below the one that served a reply keeps it.
class LeaveCopyDownPolicy final : public PlacementPolicy {
  std::vector<std::size_t> choose(std::span<const Bid> bids, std::size_t /*size*/,
                                  double /*weight*/) const override {
    return {bids.size() - 1};
  }
  Wish consider(const Passing& reply, TimePoint /*now*/) override {
    return reply.is_chosen ? Wish::keep : Wish::pass;
  }
};

}  // namespace

std::unique_ptr<PlacementPolicy> make_placement_policy(Mode mode, std::size_t capacity,
                                                       const EstimatorOptions& estimator) {
  if (mode == Mode::everywhere) return std::make_unique<PlacementPolicy>();
  if (mode == Mode::leave_copy_down) return std::make_unique<LeaveCopyDownPolicy>();
  if (hands_over(mode)) return std::make_unique<GreedyDualPolicy>(capacity);
  return std::make_unique<LedgerPolicy>(capacity, estimator);
}

}  // namespace structcache::core::placement
