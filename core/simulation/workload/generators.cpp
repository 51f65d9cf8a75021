#include "core/simulation/workload/generators.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/simulation/workload/random.hpp"

namespace structcache::core::simulation {
namespace {

// `choose_object` takes the client and the number of the request.
template <typename ChooseObject>
Workload generate(const Traffic& traffic, std::size_t objects, Random& random,
                  const ChooseObject& choose_object) {
  Workload workload;
  const auto spread = traffic.size_spread;
  for (std::size_t object = 0; object < objects; ++object) {
    const auto size = static_cast<double>(traffic.mean_size) *
                      std::exp(spread * random.normal() - spread * spread / 2);
    workload.sizes.push_back(std::max(1LL, std::llround(size)));
  }

  const WeightedChoice clients(traffic.client_rates);
  const auto total_rate =
      std::accumulate(traffic.client_rates.begin(), traffic.client_rates.end(), 0.0);
  std::chrono::duration<double> time{};
  workload.requests.reserve(traffic.requests);
  for (std::size_t number = 0; number < traffic.requests; ++number) {
    time += std::chrono::duration<double>(random.exponential(total_rate));
    const auto client = clients.draw(random);
    workload.requests.push_back({TimePoint(std::chrono::floor<Duration>(time)),
                                 static_cast<std::uint32_t>(client),
                                 static_cast<ObjectId>(choose_object(client, number))});
  }
  return workload;
}

// The collections that one client draws from.
struct Interests {
  std::vector<std::size_t> first_objects;
  WeightedChoice collections;
};

}  // namespace

Workload generate_zipf(const Traffic& traffic, std::size_t objects, std::size_t shifts) {
  Random random(traffic.seed);
  const auto ranks = WeightedChoice::zipf(objects, traffic.zipf);
  std::vector<ObjectId> by_rank(objects);
  std::iota(by_rank.begin(), by_rank.end(), 0);
  const auto phase = (traffic.requests + shifts) / (shifts + 1);

  auto workload =
      generate(traffic, objects, random, [&](std::size_t /*client*/, std::size_t number) {
        if (number > 0 && number % phase == 0) random.shuffle(by_rank);
        return by_rank[ranks.draw(random)];
      });
  workload.true_demand = [ranks, objects, rates = traffic.client_rates](std::size_t client) {
    std::vector<ObjectDemand> demands(objects);
    for (std::size_t rank = 0; rank < objects; ++rank)
      demands[rank] = {rank, rates[client] * ranks.chance(rank)};
    return demands;
  };
  return workload;
}

Workload generate_sharing(const Traffic& traffic, const placement::Hierarchy& hierarchy,
                          std::span<const std::size_t> entrances, std::size_t objects_per_group,
                          double sharing) {
  std::map<placement::GroupId, std::size_t> first_objects;
  std::vector<Interests> interests;
  for (const auto cache : entrances) {
    std::vector<std::size_t> firsts;
    std::vector<double> weights;
    for (auto group = hierarchy.group_of(cache); group != placement::Hierarchy::no_group;
         group = hierarchy.group(group).parent) {
      firsts.push_back(
          first_objects.try_emplace(group, first_objects.size() * objects_per_group).first->second);
      weights.push_back(weights.empty() ? 1 : weights.back() * sharing);
    }
    interests.push_back({firsts, WeightedChoice(weights)});
  }

  Random random(traffic.seed);
  const auto ranks = WeightedChoice::zipf(objects_per_group, traffic.zipf);
  auto workload =
      generate(traffic, first_objects.size() * objects_per_group, random,
               [&](std::size_t client, std::size_t /*number*/) {
                 const auto first =
                     interests[client].first_objects[interests[client].collections.draw(random)];
                 return first + ranks.draw(random);
               });
  workload.true_demand = [=, rates = traffic.client_rates](std::size_t client) {
    const auto& [firsts, collections] = interests[client];
    std::vector<ObjectDemand> demands;
    for (std::size_t level = 0; level < firsts.size(); ++level) {
      for (std::size_t rank = 0; rank < objects_per_group; ++rank) {
        demands.push_back(
            {firsts[level] + rank, rates[client] * collections.chance(level) * ranks.chance(rank)});
      }
    }
    return demands;
  };
  return workload;
}

}  // namespace structcache::core::simulation
