#pragma once

#include <memory>
#include <string_view>

#include "core/simulation/replay/sibling_caches.hpp"

namespace structcache::core::simulation {

struct SiblingScheme {
  using Place = placement::LayoutAlgorithm;

  // What the caches are given to.
  enum class Control {
    replacement,
    placement,
    overlay,    // placement at the start of an epoch, and replacement during it
    partition,  // half to each
  };

  // A replacement algorithm, or a placement algorithm with an optional hybrid ("greedy:overlay").
  // Throws std::invalid_argument.
  static SiblingScheme named(std::string_view name);

  Control control = Control::replacement;
  Place place = nullptr;
  SiblingCaches::Replacement replacement;
};

// Where a placement algorithm gets the demand from.
enum class Predictor {
  known,   // the true rates, or the counts of the whole trace: one layout for the whole run
  ideal,   // the counts of the coming epoch
  damped,  // the damped counts of past epochs
};

// The caches refer to `hierarchy` and `workload`, which must outlive them.
struct SiblingSetup {
  const placement::Hierarchy& hierarchy;
  const Workload& workload;
  Sites sites;
  Predictor predictor = Predictor::known;
  Duration epoch{};
  double damping = 0.5;
};

std::unique_ptr<Caches> make_caches(const SiblingScheme& scheme, const SiblingSetup& setup);

}  // namespace structcache::core::simulation
