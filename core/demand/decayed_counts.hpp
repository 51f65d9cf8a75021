#pragma once

#include <cmath>
#include <functional>

#include "core/demand/table_estimator.hpp"

namespace structcache::core {

// A rate is a count of requests over the time observed, where both fade by half every `half_life`
// requests. Fading by requests, not seconds, gives busy and quiet caches equally good samples.
//
// Nothing old is ever scaled down: each new request weighs a little more than the last.
class DecayedCounts final : public TableEstimator<double> {
 public:
  DecayedCounts(std::size_t objects, double half_life)
      : TableEstimator(objects), growth_(std::exp2(1 / half_life)) {}

  void count_request(ObjectKey object, TimePoint now) override {
    observed_ = observed_until(now);
    last_request_ = now;
    weight_ *= growth_;
    table().find_or_add(object, std::identity{}).history += weight_;
    if (weight_ > heaviest_weight) rescale();
  }

  void scale(ObjectKey object, double factor) override {
    if (auto* slot = table().find(object)) slot->history *= factor;
  }

  double seconds_observed(TimePoint now) const override { return observed_until(now) / weight_; }

 private:
  static constexpr double heaviest_weight = 1e100;

  double rate_of(const double& count, TimePoint now) const override {
    // Requests that all came within one instant are spread over a second.
    const auto observed = observed_until(now);
    return count / (observed > 0 ? observed : weight_);
  }

  double observed_until(TimePoint now) const {
    return last_request_ ? observed_ + weight_ * seconds_between(*last_request_, now) : 0;
  }

  void rescale() {
    for (auto& slot : table().slots()) slot.history /= weight_;
    observed_ /= weight_;
    weight_ = 1;
  }

  double growth_;
  double weight_ = 1;
  double observed_ = 0;  // in weighted seconds, up to the last request
  std::optional<TimePoint> last_request_;
};

}  // namespace structcache::core
