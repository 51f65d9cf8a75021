#include "core/simulation/replay/replay.hpp"

namespace structcache::core::simulation {
namespace {

template <typename Number>
double ratio(Number part, Number whole) {
  return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 0;
}

}  // namespace

double Tally::hit_ratio() const {
  return ratio(hits, requests);
}
double Tally::byte_hit_ratio() const {
  return ratio(hit_bytes, bytes);
}
double Tally::cost() const {
  return ratio(distance, weight);
}
double Tally::relative_cost() const {
  return ratio(distance, to_server);
}
double Tally::moves_per_request() const {
  return ratio(moves, requests);
}

std::vector<Tally> replay(const Workload& workload, Caches& caches, const ReplayOptions& options) {
  const auto& requests = workload.requests;
  const auto uncounted = options.uncounted(requests.size());
  std::vector<Tally> tallies(options.windows);
  for (std::size_t number = 0; number < requests.size(); ++number) {
    const auto outcome = caches.serve(requests[number]);
    if (number < uncounted) continue;

    auto& tally = tallies[(number - uncounted) * options.windows / (requests.size() - uncounted)];
    const auto size = workload.sizes[requests[number].object];
    const auto weight = miss_cost(options.cost_model, {.bytes = size});
    tally.requests += 1;
    tally.hits += outcome.hit ? 1 : 0;
    tally.bytes += static_cast<double>(size);
    tally.hit_bytes += outcome.hit ? static_cast<double>(size) : 0;
    tally.moves += outcome.moves;
    tally.weight += weight;
    tally.distance += weight * outcome.distance;
    tally.to_server += weight * outcome.to_server;
  }
  return tallies;
}

EstimatorOptions estimator_for(const Workload& workload, std::size_t capacity) {
  const auto objects = workload.sizes.size();
  auto options = EstimatorOptions::for_entries(std::min(capacity / workload.mean_size(), objects));
  options.objects = std::min(options.objects, 4 * objects);
  return options;
}

std::pair<std::string_view, std::string_view> split_scheme_name(std::string_view name) {
  const auto colon = name.find(':');
  if (colon == std::string_view::npos) return {name, {}};
  return {name.substr(0, colon), name.substr(colon + 1)};
}

bool EpochClock::begins_epoch(TimePoint now) {
  if (end_ && now < *end_) return false;
  const auto start = end_.value_or(now);
  end_ = start + length_ * ((now - start) / length_ + 1);
  return true;
}

}  // namespace structcache::core::simulation
