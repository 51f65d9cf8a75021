#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/placement/en_route/baselines.hpp"
#include "core/placement/node/plan.hpp"
#include "core/placement/policies/mode.hpp"
#include "core/simulation/replay/replay.hpp"

namespace structcache::core::simulation {

// How a tree of caches decides where copies go.
struct TreeScheme {
  enum class Kind { baseline, coordinated, static_layout };

  // A baseline with an optional policy ("leave-copy-down:lru"), another of the daemon's modes with
  // an optional estimator ("path:last-3"), or "static". Throws std::invalid_argument.
  static TreeScheme named(std::string_view name);

  Kind kind = Kind::baseline;
  placement::Mode mode = placement::Mode::path;
  placement::Baseline::Rule rule = placement::Baseline::Rule::everywhere;
  std::string policy = "gdfs";
  std::optional<std::size_t> last_references;
};

// The caches refer to `topology` and `workload`, which must outlive them.
struct TreeSetup {
  const placement::Topology& topology;
  const Workload& workload;
  Sites sites;
  placement::PlanOptions plan;      // its cost model holds for every scheme
  Duration epoch{};                 // between plans
  std::optional<double> half_life;  // of decayed counts; by default it suits the capacity
  double probability = 0.2;
  std::uint64_t seed = 1;
};

std::unique_ptr<Caches> make_caches(const TreeScheme& scheme, const TreeSetup& setup);

}  // namespace structcache::core::simulation
