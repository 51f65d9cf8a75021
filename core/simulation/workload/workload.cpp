#include "core/simulation/workload/workload.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace structcache::core::simulation {

std::size_t Workload::total_bytes() const {
  return std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
}

std::size_t Workload::mean_size() const {
  return sizes.empty() ? 1 : std::max<std::size_t>(1, total_bytes() / sizes.size());
}

Duration Workload::duration() const {
  return requests.empty() ? Duration{} : requests.back().time - requests.front().time;
}

void Workload::equalise_sizes() {
  sizes.assign(sizes.size(), mean_size());
}

std::vector<placement::Summary> count_demand(const Workload& workload,
                                             std::span<const Request> requests,
                                             const Sites& sites) {
  std::vector<std::map<ObjectId, double>> counts(sites.capacities.size());
  for (const auto& request : requests) counts[sites.entrance(request)][request.object] += 1;

  std::vector<placement::Summary> summaries;
  for (std::size_t cache = 0; cache < counts.size(); ++cache) {
    auto& summary = summaries.emplace_back(placement::Summary{sites.capacities[cache]});
    for (const auto& [object, count] : counts[cache])
      summary.demands.push_back({object, count, workload.sizes[object]});
  }
  return summaries;
}

std::vector<placement::Summary> known_demand(const Workload& workload, const Sites& sites) {
  if (!workload.true_demand) return count_demand(workload, workload.requests, sites);
  auto summaries = count_demand(workload, {}, sites);
  for (std::size_t client = 0; client < sites.entrances.size(); ++client) {
    auto& demands = summaries[sites.entrances[client]].demands = workload.true_demand(client);
    for (auto& demand : demands) demand.size = workload.sizes[demand.object];
  }
  return summaries;
}

}  // namespace structcache::core::simulation
