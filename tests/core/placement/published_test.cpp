#include <iostream>

#include <gtest/gtest.h>

#include "core/placement/en_route/solve.hpp"
#include "tests/core/placement/brute_force.hpp"

namespace structcache::core::placement {
namespace {

struct Shortfall {
  int dearer = 0;       // cases that obey the limit at more than the least cost
  int wrong_count = 0;  // cases that break it
  double worst_ratio = 1;
};

Shortfall shortfall_of_published(const RandomCase::Shape& shape) {
  constexpr std::size_t cases = 2000;
  Shortfall shortfall;
  for (std::size_t seed = 0, judged = 0; judged < cases; ++seed) {
    RandomCase random(seed, shape);
    const auto topology = random.topology();
    auto& limit = random.problem.limit;
    // The papers never place a copy that loses, so they do not answer for a k above the optimum's.
    const auto useful = solve_exactly(topology, {random.problem.stakes}).copies.size();
    if (limit && useful < 2) continue;
    if (limit) limit->count = 1 + seed % (useful - 1);
    ++judged;

    const auto copies = solve_as_published(topology, random.problem).copies;
    EXPECT_LE(copies.size(), limit ? limit->count : topology.size()) << "seed " << seed;
    const auto cost = random.cost_with_prices(RandomCase::mask_of(copies));
    const auto optimum = random.optimum();
    if (!random.allows(RandomCase::mask_of(copies))) {
      ++shortfall.wrong_count;
    } else if (cost != optimum) {
      ++shortfall.dearer;
      shortfall.worst_ratio = std::max(shortfall.worst_ratio, cost / optimum);
    }
  }
  std::cout << "of " << cases << " cases, " << shortfall.wrong_count << " miss k, and "
            << shortfall.dearer << " cost more, by a factor of up to " << shortfall.worst_ratio
            << "\n";
  return shortfall;
}

TEST(PublishedPlacement, IsExactWithOneServerAndNoLimit) {
  EXPECT_EQ(shortfall_of_published({.forest = true, .min_gain = true}).dearer, 0);
}

TEST(PublishedPlacement, SometimesMissesTheOptimumWithTwoServers) {
  const auto shortfall = shortfall_of_published({.second_server = true});
  EXPECT_GT(shortfall.dearer, 0);
  EXPECT_LT(shortfall.dearer, 300);
}

TEST(PublishedPlacement, BisectionIsExactWhereItReachesKAndEndsWhereItCannot) {
  const auto shortfall = shortfall_of_published({.limit = CopyLimit::Rule::exactly});
  EXPECT_EQ(shortfall.dearer, 0);
  EXPECT_GT(shortfall.wrong_count, 0);
  EXPECT_LT(shortfall.wrong_count, 300);
}

TEST(PublishedPlacement, AtMostKInheritsTheGapsOfBisection) {
  const auto shortfall =
      shortfall_of_published({.forest = true, .limit = CopyLimit::Rule::at_most});
  EXPECT_EQ(shortfall.wrong_count, 0);
  EXPECT_GT(shortfall.dearer, 0);
  EXPECT_LT(shortfall.dearer, 100);
}

TEST(PublishedPlacement, ATreeMayGoWithoutACopy) {
  const Topology forest({{"busy"}, {"edge", "busy"}, {"quiet"}});
  const Problem problem = {{{.rate = 9}, {.rate = 8}, {.rate = 1}},
                           CopyLimit{CopyLimit::Rule::exactly, 2}};
  EXPECT_EQ(solve_as_published(forest, problem).copies, (std::vector<NodeId>{0, 1}));
}

}  // namespace
}  // namespace structcache::core::placement
