#include "core/simulation/replay/tree_schemes.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "core/placement/siblings/policy_cache.hpp"
#include "core/simulation/replay/coordinated_caches.hpp"
#include "core/simulation/workload/random.hpp"

namespace structcache::core::simulation {
namespace {

using placement::Baseline;
using placement::NodeId;
using placement::the_server;

class BaselineCaches final : public EnRouteCaches {
 public:
  BaselineCaches(const TreeScheme& scheme, const TreeSetup& setup)
      : EnRouteCaches(setup), baseline_{scheme.rule, setup.probability}, random_(setup.seed) {
    caches_.reserve(setup.sites.capacities.size());
    for (const auto capacity : setup.sites.capacities)
      caches_.emplace_back(scheme.policy, capacity);
  }

 private:
  bool look_up(NodeId node, const Request& request, bool /*is_entrance*/) override {
    return caches_[node].use(request.object);
  }

  void deliver(const Request& request, const Trip& trip) override {
    for (std::size_t i = 0; i < trip.misses.size(); ++i) {
      if (!baseline_.keeps_copy(trip.misses.size() - i, random_.uniform())) continue;
      caches_[trip.misses[i].node].put({request.object, trip.size, trip.weight});
    }
    if (baseline_.gives_copy_away() && trip.served_by != the_server)
      caches_[trip.served_by].remove(request.object);
  }

  Baseline baseline_;
  Random random_;
  std::vector<placement::PolicyCache> caches_;
};

// The planner's layout for the known demand, in place from the start and never changed.
class StaticCaches final : public EnRouteCaches {
 public:
  explicit StaticCaches(const TreeSetup& setup) : EnRouteCaches(setup) {
    auto options = setup.plan;
    options.most_objects = setup.workload.sizes.size();
    options.rounds = 4;
    for (const auto& copies :
         make_plan(setup.topology, known_demand(setup.workload, setup.sites), options).copies) {
      auto& objects = layout_.emplace_back();
      for (const auto& copy : copies) objects.insert(copy.object);
    }
  }

 private:
  bool look_up(NodeId node, const Request& request, bool /*is_entrance*/) override {
    return layout_[node].contains(request.object);
  }

  void deliver(const Request& /*request*/, const Trip& /*trip*/) override {}

  std::vector<std::set<ObjectKey>> layout_;
};

std::optional<std::size_t> references_named(std::string_view estimator) {
  if (estimator.empty()) return std::nullopt;
  for (std::size_t count = 1; count <= EstimatorOptions::most_references; ++count) {
    if (estimator == fmt::format("last-{}", count)) return count;
  }
  throw std::invalid_argument(fmt::format(R"(unknown estimator "{}"; use last-1 to last-{})",
                                          estimator, EstimatorOptions::most_references));
}

}  // namespace

TreeScheme TreeScheme::named(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, Baseline::Rule>, 4> baselines = {{
      {"everywhere", Baseline::Rule::everywhere},
      {"leave-copy-down", Baseline::Rule::leave_copy_down},
      {"move-copy-down", Baseline::Rule::move_copy_down},
      {"probabilistic", Baseline::Rule::probabilistic},
  }};
  const auto [base, variant] = split_scheme_name(name);
  if (name == "static") return {.kind = Kind::static_layout};
  if (const auto mode = placement::mode_named(base);
      mode == placement::Mode::path ||
      (mode && (uses_plans(*mode) || (hands_over(*mode) && variant.empty()))))
    return {.kind = Kind::coordinated, .mode = *mode, .last_references = references_named(variant)};
  for (const auto& [known, rule] : baselines) {
    if (base != known) continue;
    if (variant.empty()) return {.rule = rule};
    if (std::ranges::count(policy_names(), variant) > 0)
      return {.rule = rule, .policy = std::string(variant)};
    throw std::invalid_argument(
        fmt::format(R"(unknown policy "{}"; use {})", variant, fmt::join(policy_names(), ", ")));
  }
  throw std::invalid_argument(
      fmt::format(R"(unknown scheme "{}"; use {}, static, move-copy-down or probabilistic)", name,
                  placement::mode_names()));
}

std::unique_ptr<Caches> make_caches(const TreeScheme& scheme, const TreeSetup& setup) {
  if (scheme.kind == TreeScheme::Kind::baseline)
    return std::make_unique<BaselineCaches>(scheme, setup);
  if (scheme.kind == TreeScheme::Kind::static_layout) return std::make_unique<StaticCaches>(setup);
  return std::make_unique<CoordinatedCaches>(scheme, setup);
}

}  // namespace structcache::core::simulation
