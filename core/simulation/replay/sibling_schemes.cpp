#include "core/simulation/replay/sibling_schemes.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "core/demand/damped_predictor.hpp"

namespace structcache::core::simulation {
namespace {

using Control = SiblingScheme::Control;

std::vector<std::size_t> replaceable_capacities(Control control, const SiblingSetup& setup) {
  auto capacities = setup.sites.capacities;
  const auto size = setup.workload.mean_size();
  for (auto& capacity : capacities) {
    if (control == Control::placement) capacity = 0;
    // Halving in whole objects wastes no room where all sizes are equal.
    if (control == Control::partition) capacity = capacity / size / 2 * size;
  }
  return capacities;
}

// Runs the placement algorithm, if there is one, at the start of each epoch.
class EpochalSiblings final : public Caches {
 public:
  EpochalSiblings(const SiblingScheme& scheme, const SiblingSetup& setup)
      : scheme_(scheme),
        setup_(setup),
        replaceable_(replaceable_capacities(scheme.control, setup)),
        caches_(setup.hierarchy, setup.workload, scheme.replacement, replaceable_),
        epochs_(setup.epoch) {
    if (!scheme.place || setup.predictor != Predictor::damped) return;
    for (const auto capacity : setup.sites.capacities) {
      predictors_.emplace_back(estimator_for(setup.workload, capacity).objects, setup.damping);
    }
  }

  Outcome serve(const Request& request) override {
    const auto fetched =
        scheme_.place && epochs_.begins_epoch(request.time) ? lay_out(request.time) : 0;
    const auto cache = setup_.sites.entrance(request);
    if (!predictors_.empty())
      predictors_[cache].count_request(request.object, setup_.workload.sizes[request.object]);
    auto outcome = caches_.serve(cache, request.object);
    outcome.moves += fetched;
    return outcome;
  }

 private:
  std::size_t lay_out(TimePoint now) {
    const bool overlays = scheme_.control == Control::overlay;
    if (layout_.empty() || setup_.predictor != Predictor::known) {
      auto summaries = forecast(now);
      for (std::size_t cache = 0; cache < summaries.size() && !overlays; ++cache)
        summaries[cache].capacity -= replaceable_[cache];
      layout_ = scheme_.place(setup_.hierarchy, summaries);
    }
    return overlays ? caches_.overlay(layout_) : caches_.pin(layout_);
  }

  std::vector<placement::Summary> forecast(TimePoint now) {
    const auto& workload = setup_.workload;
    if (setup_.predictor == Predictor::known) return known_demand(workload, setup_.sites);
    if (setup_.predictor == Predictor::ideal) {
      const auto from = [&](TimePoint time) {
        return std::ranges::lower_bound(workload.requests, time, {}, &Request::time);
      };
      return count_demand(workload, {from(now), from(epochs_.end())}, setup_.sites);
    }
    std::vector<placement::Summary> summaries(predictors_.size());
    for (std::size_t cache = 0; cache < summaries.size(); ++cache) {
      summaries[cache] = {setup_.sites.capacities[cache], predictors_[cache].end_epoch()};
    }
    return summaries;
  }

  SiblingScheme scheme_;
  SiblingSetup setup_;
  std::vector<std::size_t> replaceable_;
  SiblingCaches caches_;
  EpochClock epochs_;
  std::vector<DampedPredictor> predictors_;
  placement::Layout layout_;
};

Control hybrid_named(std::string_view name) {
  if (name.empty()) return Control::placement;
  if (name == "overlay") return Control::overlay;
  if (name == "partition") return Control::partition;
  throw std::invalid_argument(
      fmt::format(R"(unknown hybrid "{}"; use overlay or partition)", name));
}

}  // namespace

SiblingScheme SiblingScheme::named(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, Place>, 4> placements = {{
      {"mfu", placement::place_most_used},
      {"greedy", placement::place_greedily},
      {"amortized", placement::place_amortized},
      {"optimal", placement::place_optimally},
  }};
  constexpr SiblingCaches::Replacement hierarchical = {.policy = "gds", .hands_over = true};

  if (name == "greedy-dual") return {.replacement = {"gds"}};
  if (name == "hierarchical-greedy-dual") return {.replacement = hierarchical};
  for (const auto policy : policy_names()) {
    if (name == policy) return {.replacement = {policy}};
  }
  const auto [base, hybrid] = split_scheme_name(name);
  for (const auto& [known, algorithm] : placements) {
    if (base == known) return {hybrid_named(hybrid), algorithm, hierarchical};
  }
  throw std::invalid_argument(fmt::format(
      R"(unknown scheme "{}"; use mfu, greedy, amortized, optimal, greedy-dual, hierarchical-greedy-dual, {})",
      name, fmt::join(policy_names(), ", ")));
}

std::unique_ptr<Caches> make_caches(const SiblingScheme& scheme, const SiblingSetup& setup) {
  return std::make_unique<EpochalSiblings>(scheme, setup);
}

}  // namespace structcache::core::simulation
