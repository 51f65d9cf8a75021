#include "core/placement/policies/policy.hpp"

#include "core/placement/policies/en_route_policy.hpp"
#include "core/placement/policies/sibling_policy.hpp"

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

EstimatorOptions estimator_options(const PolicyOptions& wanted) {
  constexpr std::size_t usual_entry_size = 16 << 10;
  auto options = EstimatorOptions::for_entries(
      std::clamp<std::size_t>(wanted.capacity / usual_entry_size, 128, 65536));
  options.last_references = wanted.last_references;
  return options;
}

}  // namespace

bool uses_siblings(std::string_view placement) {
  return placement == "greedy" || placement == "amortized" ||
         placement == "hierarchical-greedy-dual";
}

bool uses_plans(std::string_view placement) {
  return placement == "tree" || placement == "greedy" || placement == "amortized";
}

std::unique_ptr<PlacementPolicy> make_placement_policy(const PolicyOptions& wanted) {
  const auto& placement = wanted.mode;
  if (placement == "everywhere") return std::make_unique<PlacementPolicy>();
  if (placement == "leave-copy-down") return std::make_unique<LeaveCopyDownPolicy>();
  const auto estimator = estimator_options(wanted);
  if (uses_siblings(placement))
    return std::make_unique<SiblingPolicy>(wanted.capacity, estimator.objects);
  return std::make_unique<EnRoutePolicy>(wanted.capacity, estimator);
}

}  // namespace structcache::core::placement
