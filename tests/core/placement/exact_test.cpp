#include <gmock/gmock.h>

#include "core/placement/en_route/path.hpp"
#include "core/placement/en_route/solve.hpp"
#include "tests/core/placement/brute_force.hpp"

namespace structcache::core::placement {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

void expect_equal_to_brute_force(const RandomCase::Shape& shape) {
  for (std::size_t seed = 0; seed < 2000; ++seed) {
    const RandomCase random(seed, shape);
    const auto placement = solve_exactly(random.topology(), random.problem);
    const auto copies = RandomCase::mask_of(placement.copies);
    ASSERT_TRUE(random.allows(copies)) << "seed " << seed;
    ASSERT_EQ(random.cost_with_prices(copies), random.optimum()) << "seed " << seed;
    ASSERT_EQ(placement.cost, random.cost(copies)) << "seed " << seed;
    ASSERT_EQ(placement.gain, random.cost(0) - random.cost(copies)) << "seed " << seed;
  }
}

TEST(ExactPlacement, EqualsBruteForceOnTrees) {
  expect_equal_to_brute_force({});
}

TEST(ExactPlacement, EqualsBruteForceWithMinimumGains) {
  expect_equal_to_brute_force({.min_gain = true});
}

TEST(ExactPlacement, EqualsBruteForceWithExactlyKCopies) {
  expect_equal_to_brute_force({.limit = CopyLimit::Rule::exactly});
}

TEST(ExactPlacement, EqualsBruteForceWithAtMostKCopies) {
  expect_equal_to_brute_force({.limit = CopyLimit::Rule::at_most});
}

TEST(ExactPlacement, EqualsBruteForceWithKCopiesOverSeveralTrees) {
  expect_equal_to_brute_force({.forest = true, .limit = CopyLimit::Rule::exactly});
}

TEST(ExactPlacement, EqualsBruteForceWithTwoServers) {
  expect_equal_to_brute_force({.second_server = true});
}

TEST(ExactPlacement, EqualsBruteForceWithEverythingAtOnce) {
  for (const auto rule : {CopyLimit::Rule::exactly, CopyLimit::Rule::at_most}) {
    expect_equal_to_brute_force(
        {.forest = true, .min_gain = true, .second_server = true, .limit = rule});
  }
}

TEST(ExactPlacement, EveryCopyEarnsItsMinimumGain) {
  for (std::size_t seed = 0; seed < 1000; ++seed) {
    const RandomCase random(seed, {.min_gain = true, .second_server = seed % 2 == 0});
    const auto topology = random.topology();
    const auto copies = solve_exactly(topology, random.problem).copies;
    const auto worth = worth_of_copies(topology, random.problem, copies);
    const auto all = RandomCase::mask_of(copies);
    for (std::size_t i = 0; i < copies.size(); ++i) {
      const auto& stake = random.problem.stakes[copies[i]];
      ASSERT_EQ(worth[i] - stake.loss, random.cost(all & ~(1U << copies[i])) - random.cost(all));
      ASSERT_GE(worth[i] - stake.loss, stake.min_gain) << "seed " << seed;
    }
  }
}

TEST(ExactPlacement, CountsTheNodesAboveThatReachTheSecondServer) {
  const Topology topology({{"a"}, {"b", "a"}}, SecondServer{"b", 1});
  const Problem problem = {{{.second_rate = 1, .loss = 10}, {.second_rate = 4, .loss = 4}}};

  const auto exact = solve_exactly(topology, problem);
  EXPECT_THAT(exact.copies, ElementsAre(1));
  EXPECT_EQ(exact.cost, 5);
  EXPECT_EQ(exact.gain, 1);

  const auto published = solve_as_published(topology, problem);
  EXPECT_THAT(published.copies, IsEmpty());
  EXPECT_EQ(published.cost, 6);
}

TEST(ExactPlacement, PlacesNoCopyThatGainsNothing) {
  EXPECT_THAT(solve_exactly(chain(3, SecondServer{"2"}), {std::vector<Stake>(3)}).copies,
              IsEmpty());
  EXPECT_THAT(solve_exactly(chain(1), {{{.rate = 2, .loss = 2}}}).copies, IsEmpty());
  EXPECT_THAT(solve_exactly(Topology({}), {}).copies, IsEmpty());
}

TEST(ExactPlacement, SolvesAHundredThousandNodes) {
  constexpr std::size_t count = 100'000;
  Problem problem = {std::vector<Stake>(count, {.loss = 1})};
  const auto topology = binary_tree(count);
  const auto leaves = topology.leaves();
  for (const auto leaf : leaves) problem.stakes[leaf].rate = 5;
  EXPECT_EQ(solve_exactly(topology, problem).copies, leaves);
}

TEST(ExactPlacement, SolvesAPathOfTenThousandNodes) {
  // With a copy at every tenth node, each stretch of ten costs 1 + ... + 9 plus one loss.
  constexpr std::size_t count = 10'009;
  const Problem problem = {std::vector<Stake>(count, {.rate = 1, .loss = 50})};
  const auto placement = solve_exactly(chain(count), problem);
  EXPECT_EQ(placement.copies.size(), 1000);
  EXPECT_EQ(placement.cost, 1000 * (45 + 50) + 45);
}

TEST(ExactPlacement, RefusesAProblemThatWouldNeverFinish) {
  constexpr std::size_t count = 20'000;
  const auto star = numbered_tree(count, [](std::size_t /*node*/) { return 0; });
  const Problem problem = {std::vector<Stake>(count),
                           CopyLimit{CopyLimit::Rule::exactly, count / 2}};
  EXPECT_THAT([&] { solve_exactly(star, problem); }, ThrowsMessage<Error>(HasSubstr("too large")));
}

double cost_along(const std::vector<Hop>& hops, unsigned copies) {
  double cost = 0;
  double passing = 0;
  for (std::size_t hop = 0; hop < hops.size(); ++hop) {
    const bool holds = (copies >> hop & 1U) != 0;
    passing = holds ? 0 : passing + hops[hop].rate;
    cost += holds ? hops[hop].loss : passing * hops[hop].link_cost;
  }
  return cost;
}

TEST(PathPlacement, EqualsBruteForce) {
  for (std::size_t seed = 0; seed < 3000; ++seed) {
    Dice dice(seed);
    std::vector<Hop> hops(dice.up_to(8));
    for (auto& hop : hops) hop = {dice.amount(5), dice.amount(20), dice.amount(3)};
    auto least = cost_along(hops, 0);
    for (unsigned copies = 1; copies < 1U << hops.size(); ++copies)
      least = std::min(least, cost_along(hops, copies));
    ASSERT_EQ(cost_along(hops, RandomCase::mask_of(solve_path(hops))), least) << "seed " << seed;
  }
}

TEST(PathPlacement, PrefersNoCopyOnATie) {
  EXPECT_THAT(solve_path(std::vector<Hop>(4)), IsEmpty());
}

}  // namespace
}  // namespace structcache::core::placement
