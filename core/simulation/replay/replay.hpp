#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "core/demand/estimator.hpp"
#include "core/eviction/cost_model.hpp"
#include "core/simulation/workload/workload.hpp"

namespace structcache::core::simulation {

struct Outcome {
  bool hit = false;       // in any cache
  double distance = 0;    // to whoever served the request
  double to_server = 0;   // the distance if there were no caches
  std::size_t moves = 0;  // copies sent between caches, or fetched, without a client asking
};

// One or more caches under one scheme.
class Caches {
 public:
  virtual ~Caches() = default;
  virtual Outcome serve(const Request& request) = 0;
};

struct Tally {
  std::size_t requests = 0;
  std::size_t hits = 0;
  double bytes = 0;
  double hit_bytes = 0;
  std::size_t moves = 0;

  // Sums over the requests, each weighted by the cost model.
  double weight = 0;
  double distance = 0;
  double to_server = 0;

  double hit_ratio() const;
  double byte_hit_ratio() const;
  double cost() const;
  double relative_cost() const;
  double moves_per_request() const;
};

struct ReplayOptions {
  double warm_up = 0;  // the share of the requests that is served but not counted
  std::size_t windows = 1;
  CostModel cost_model = CostModel::requests;

  std::size_t uncounted(std::size_t requests) const {
    return static_cast<std::size_t>(warm_up * static_cast<double>(requests));
  }
};

// One tally for each of the equal windows that follow the warm-up.
std::vector<Tally> replay(const Workload& workload, Caches& caches, const ReplayOptions& options);

// The usual options for a cache of that capacity, without memory that the workload cannot use.
EstimatorOptions estimator_for(const Workload& workload, std::size_t capacity);

// "base:variant" as its two parts; the second is empty if there is no colon.
std::pair<std::string_view, std::string_view> split_scheme_name(std::string_view name);

// Marks off epochs of simulated time, from the first request on.
class EpochClock {
 public:
  explicit EpochClock(Duration length) : length_(std::max(length, Duration(1))) {}

  // True once for each epoch that has a request.
  bool begins_epoch(TimePoint now);

  TimePoint end() const { return *end_; }

 private:
  Duration length_;
  std::optional<TimePoint> end_;
};

}  // namespace structcache::core::simulation
