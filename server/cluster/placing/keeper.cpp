#include "server/cluster/placing/keeper.hpp"

#include "server/cluster/placing/en_route_keeper.hpp"
#include "server/cluster/placing/sibling_keeper.hpp"

namespace structcache::server {
namespace {

// Only the node just below the one that served a reply keeps it.
class LeaveCopyDownKeeper final : public Keeper {
  std::vector<std::size_t> choose(std::span<const Bid> bids, std::size_t /*size*/,
                                  double /*weight*/) const override {
    return {bids.size() - 1};
  }
  Wish consider(const Passing& reply, core::TimePoint /*now*/) override {
    return reply.is_chosen ? Wish::keep : Wish::pass;
  }
};

core::EstimatorOptions estimator_options(const config::Settings& settings) {
  constexpr std::size_t usual_entry_size = 16 << 10;
  auto options = core::EstimatorOptions::for_entries(
      std::clamp<std::size_t>(settings.cache.size / usual_entry_size, 128, 65536));
  options.last_references = settings.cluster.last_references;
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

std::unique_ptr<Keeper> make_keeper(const config::Settings& settings) {
  const auto& placement = settings.cluster.placement;
  if (placement == "everywhere") return std::make_unique<Keeper>();
  if (placement == "leave-copy-down") return std::make_unique<LeaveCopyDownKeeper>();
  const auto estimator = estimator_options(settings);
  if (uses_siblings(placement))
    return std::make_unique<SiblingKeeper>(settings.cache.size, estimator.objects);
  return std::make_unique<EnRouteKeeper>(settings.cache.size, estimator);
}

}  // namespace structcache::server
