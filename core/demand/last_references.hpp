#pragma once

#include <algorithm>
#include <array>

#include "core/demand/table_estimator.hpp"

namespace structcache::core {

struct ReferenceTimes {
  std::array<TimePoint, EstimatorOptions::most_references> newest_first{};
  std::size_t count = 0;
};

// The papers' estimate: K over the time since the Kth last reference. It reacts at once, and is so
// noisy that it misleads an exact algorithm.
class LastReferences final : public TableEstimator<ReferenceTimes> {
 public:
  LastReferences(std::size_t objects, std::size_t references)
      : TableEstimator(objects), references_(references) {}

  void count_request(ObjectKey object, TimePoint now) override {
    if (!first_request_) first_request_ = now;
    const auto heat = [&](const ReferenceTimes& times) { return rate_of(times, now); };
    auto& times = table().find_or_add(object, heat).history;
    std::ranges::rotate(times.newest_first, times.newest_first.end() - 1);
    times.newest_first.front() = now;
    times.count = std::min(times.count + 1, references_);
  }

  double seconds_observed(TimePoint /*now*/) const override { return 0; }

 private:
  // With fewer than K references the window reaches back to the start. The papers leave this case
  // open; counting from the oldest reference would make every new object infinitely hot.
  double rate_of(const ReferenceTimes& times, TimePoint now) const override {
    constexpr double one_tick = 0.001;
    const auto since =
        times.count == references_ ? times.newest_first[references_ - 1] : *first_request_;
    return static_cast<double>(times.count) / std::max(one_tick, seconds_between(since, now));
  }

  std::size_t references_;
  std::optional<TimePoint> first_request_;
};

}  // namespace structcache::core
