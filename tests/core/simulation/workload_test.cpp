#include <gmock/gmock.h>

#include "core/simulation/workload/generators.hpp"
#include "core/simulation/workload/networks.hpp"

namespace structcache::core::simulation {
namespace {

double share_of(std::span<const Request> requests, ObjectId object) {
  return static_cast<double>(std::ranges::count(requests, object, &Request::object)) /
         static_cast<double>(requests.size());
}

TEST(Generators, ZipfHasItsRatesAndSizes) {
  const auto workload = generate_zipf(
      {.requests = 40'000, .client_rates = {1, 3}, .zipf = 1, .mean_size = 1000, .size_spread = 1},
      5000);
  const auto harmonic = 9.0945;
  EXPECT_NEAR(share_of(workload.requests, 0), 1 / harmonic, 0.005);
  EXPECT_NEAR(share_of(workload.requests, 3), 1 / harmonic / 4, 0.003);
  EXPECT_NEAR(workload.true_demand(1)[0].rate, 3 / harmonic, 0.001);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(workload.requests, 1, &Request::client)),
              30'000, 300);
  EXPECT_NEAR(std::chrono::duration<double>(workload.duration()).count(), 10'000, 200);
  EXPECT_NEAR(static_cast<double>(workload.mean_size()), 1000, 60);
}

TEST(Generators, AShiftDealsPopularityAnew) {
  const auto workload = generate_zipf({.requests = 4000, .zipf = 2}, 1000, 1);
  EXPECT_GT(share_of(std::span(workload.requests).first(2000), 0), 0.5);
  EXPECT_LT(share_of(std::span(workload.requests).last(2000), 0), 0.05);
}

TEST(Generators, SharingGivesEachGroupItsOwnObjects) {
  const auto network = full_hierarchy(1, 2, 4, 0);
  const auto workload = generate_sharing({.requests = 20'000, .client_rates = {1, 1}},
                                         network.hierarchy, network.entrances, 1, 3);
  ASSERT_EQ(workload.sizes.size(), 3);
  EXPECT_NEAR(share_of(workload.requests, 1), 0.75, 0.01);
  for (const auto& request : workload.requests)
    ASSERT_NE(request.object, request.client == 0 ? 2 : 0);
}

TEST(Networks, HaveThePapersShapes) {
  EXPECT_THAT(full_tree(3, 2).entrances, testing::ElementsAre(3, 4, 5, 6));
  const auto random = random_tree(6, 3, 1);
  for (const auto leaf : random.entrances)
    EXPECT_EQ(random.topology.to_first_server().distance[leaf], 6);
  EXPECT_EQ(wide_area_tree(1).topology.size(), 300);
  EXPECT_EQ(wide_area_tree(1).entrances.size(), 150);

  const auto siblings = full_hierarchy(3, 3, 4, 2);
  EXPECT_EQ(siblings.entrances.size(), 27);
  EXPECT_EQ(std::ranges::count(siblings.relative_capacities, 2), 9);
  EXPECT_EQ(siblings.hierarchy.distance(0, 1), 4);
  EXPECT_EQ(siblings.hierarchy.distance(0, 35), 64);
  EXPECT_EQ(siblings.hierarchy.miss_penalty(), 256);
  EXPECT_THROW(full_tree(3, 1000), std::invalid_argument);
}

}  // namespace
}  // namespace structcache::core::simulation
