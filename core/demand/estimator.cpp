#include "core/demand/estimator.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/demand/decayed_counts.hpp"
#include "core/demand/last_references.hpp"

namespace structcache::core {

EstimatorOptions EstimatorOptions::for_entries(std::size_t entries) {
  // Even the smallest cache must tell apart the objects that the caches above it compete for.
  constexpr std::size_t fewest_entries = 32;
  entries = std::max(entries, fewest_entries);
  return {.objects = 16 * entries, .half_life = 100 * static_cast<double>(entries)};
}

std::unique_ptr<DemandEstimator> make_estimator(const EstimatorOptions& options) {
  if (const auto references = options.last_references) {
    if (*references < 1 || *references > EstimatorOptions::most_references) {
      throw std::invalid_argument("the number of last references must be from 1 to " +
                                  std::to_string(EstimatorOptions::most_references));
    }
    return std::make_unique<LastReferences>(options.objects, *references);
  }
  if (!(options.half_life >= 1))
    throw std::invalid_argument("the half-life must be at least one request");
  return std::make_unique<DecayedCounts>(options.objects, options.half_life);
}

}  // namespace structcache::core
