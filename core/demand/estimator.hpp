#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "core/demand/demand.hpp"
#include "core/time.hpp"

namespace structcache::core {

// Estimates request rates, of absent objects too, in memory that is fixed at the start. When that
// is full, a cold object is forgotten. Not thread-safe.
class DemandEstimator {
 public:
  virtual ~DemandEstimator() = default;

  virtual void count_request(ObjectKey object, TimePoint now) = 0;

  // As though it had been asked for so many times as often. An estimator may ignore that.
  virtual void scale(ObjectKey /*object*/, double /*factor*/) {}

  // In requests per second; 0 for an object that is not remembered.
  virtual double rate(ObjectKey object, TimePoint now) const = 0;

  // A request comes before its object's size is known. The size is kept as long as the rate is.
  virtual void learn_size(ObjectKey object, std::size_t size) = 0;
  virtual std::optional<std::size_t> size(ObjectKey object) const = 0;

  // How many seconds of requests a rate rests on; 0 if that differs from object to object.
  virtual double seconds_observed(TimePoint now) const = 0;

  // The hottest objects of known size, hottest first.
  virtual std::vector<ObjectDemand> hottest(std::size_t count, TimePoint now) const = 0;
};

struct EstimatorOptions {
  static constexpr std::size_t most_references = 8;

  // The options that suit a cache of about that many entries.
  static EstimatorOptions for_entries(std::size_t entries);

  std::size_t objects = 0;  // how many are remembered
  double half_life = 1;     // of a decayed count, in requests for any object

  // If set, the papers' estimate replaces decayed counts: K / time since the Kth last reference.
  std::optional<std::size_t> last_references;
};

// Throws std::invalid_argument for options out of range.
std::unique_ptr<DemandEstimator> make_estimator(const EstimatorOptions& options);

}  // namespace structcache::core
