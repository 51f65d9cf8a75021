#include <cmath>

#include <gmock/gmock.h>

#include "core/simulation/replay/sibling_schemes.hpp"
#include "core/simulation/replay/tree_schemes.hpp"
#include "core/simulation/workload/generators.hpp"
#include "core/simulation/workload/networks.hpp"
#include "core/simulation/workload/random.hpp"

namespace structcache::core::simulation {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

// One request a second, for objects of one byte.
Workload scripted(const std::vector<std::pair<std::uint32_t, ObjectId>>& clients_and_objects) {
  Workload workload = {.sizes = std::vector<std::size_t>(8, 1)};
  for (const auto& [client, object] : clients_and_objects) {
    workload.requests.push_back(
        {TimePoint(std::chrono::seconds(workload.requests.size())), client, object});
  }
  return workload;
}

std::vector<double> distances(const Workload& workload, Caches& caches) {
  std::vector<double> each;
  for (const auto& tally : replay(workload, caches, {.windows = workload.requests.size()}))
    each.push_back(tally.cost());
  return each;
}

class OneTwoFour : public testing::Test {
 protected:
  static constexpr std::size_t objects = 2000;
  static constexpr std::size_t entries = objects / 100;

  std::unique_ptr<Caches> caches(std::string_view scheme, const Workload& workload,
                                 const placement::PlanOptions& plan = {}) const {
    const Sites sites = {std::vector<std::size_t>(7, entries), network_.entrances};
    return make_caches(TreeScheme::named(scheme), {network_.topology, workload, sites, plan, 300s});
  }

  Workload zipf(std::size_t requests, std::size_t shifts = 0) const {
    return generate_zipf(
        {.requests = requests, .client_rates = network_.client_rates, .mean_size = 1}, objects,
        shifts);
  }

  double cost(std::string_view scheme, const Workload& workload,
              const placement::PlanOptions& plan = {}) const {
    return replay(workload, *caches(scheme, workload, plan), {.warm_up = 0.5}).front().cost();
  }

  // No leaf can do better than its hottest objects at itself, the next above it, and so on.
  static double least_static_cost() {
    const auto ranks = WeightedChoice::zipf(objects, 0.9);
    double cost = 0;
    for (std::size_t rank = 0; rank < objects; ++rank) {
      cost += ranks.chance(rank) * static_cast<double>(std::min<std::size_t>(rank / entries, 3));
    }
    return cost;
  }

 private:
  TreeNetwork network_ = full_tree(3, 2);
};

TEST_F(OneTwoFour, TheBaselinesLeaveTheirCopies) {
  const auto workload = scripted({{0, 0}, {0, 0}, {0, 0}, {0, 0}, {1, 0}, {3, 0}});
  EXPECT_THAT(distances(workload, *caches("everywhere", workload)), ElementsAre(3, 0, 0, 0, 1, 2));
  EXPECT_THAT(distances(workload, *caches("leave-copy-down", workload)),
              ElementsAre(3, 2, 1, 0, 1, 2));
  EXPECT_THAT(distances(workload, *caches("move-copy-down", workload)),
              ElementsAre(3, 2, 1, 0, 3, 2));
}

TEST_F(OneTwoFour, CoordinationBeatsTheBaselinesAndNearsTheBestStaticLayout) {
  const auto workload = zipf(60'000);
  const auto path = cost("path", workload);
  EXPECT_LT(path, 0.8 * cost("everywhere:lru", workload));
  EXPECT_LT(path, cost("leave-copy-down:gdfs", workload));
  EXPECT_LT(path, cost("path:last-3", workload));
  EXPECT_LT(path, 1.08 * least_static_cost());
  EXPECT_LT(cost("tree", workload), 1.08 * least_static_cost());
  EXPECT_NEAR(cost("static", workload), least_static_cost(), 0.02);
  EXPECT_LT(cost("probabilistic:lru", workload), cost("everywhere:lru", workload));
}

TEST_F(OneTwoFour, CoordinationRecoversAfterAShift) {
  const auto workload = zipf(100'000, 1);
  for (const auto* scheme : {"path", "tree"}) {
    const auto tallies = replay(workload, *caches(scheme, workload), {.windows = 10});
    EXPECT_GT(tallies[5].cost(), 1.15 * tallies[4].cost()) << scheme;
    EXPECT_LT(tallies[9].cost(), 1.05 * tallies[4].cost()) << scheme;
  }
}

TEST_F(OneTwoFour, OneCopyOfEachObjectCostsMore) {
  const auto workload = zipf(20'000);
  const placement::PlanOptions one_copy = {.limit = placement::CopyLimit{.count = 1}};
  EXPECT_GT(cost("tree", workload, one_copy), 1.2 * cost("tree", workload));
}

double sibling_cost(std::string_view scheme, double idle) {
  const auto network = full_hierarchy(2, 3, 4, idle);
  const auto workload = generate_sharing(
      {.requests = 10'000, .client_rates = network.client_rates, .zipf = 0, .mean_size = 1},
      network.hierarchy, network.entrances, 10, 0.75);
  Sites sites = {.entrances = network.entrances};
  for (const auto relative : network.relative_capacities)
    sites.capacities.push_back(std::llround(6 * relative));
  const auto caches = make_caches(SiblingScheme::named(scheme),
                                  {network.hierarchy, workload, sites, Predictor::known, 1h});
  return replay(workload, *caches, {.warm_up = 0.2}).front().cost();
}

TEST(Siblings, MoreCoordinationCostsLess) {
  const auto optimal = sibling_cost("optimal", 0);
  EXPECT_LT(sibling_cost("greedy", 0), 1.06 * optimal);
  EXPECT_LT(sibling_cost("amortized", 0), 1.06 * optimal);
  EXPECT_LT(sibling_cost("greedy", 0), sibling_cost("greedy-dual", 0));
  EXPECT_LT(sibling_cost("greedy-dual", 0), sibling_cost("lru", 0));
  EXPECT_LT(sibling_cost("lru", 0), sibling_cost("mfu", 0));
}

TEST(Siblings, OnlyHierarchicalGreedyDualGainsFromIdleCaches) {
  EXPECT_EQ(sibling_cost("greedy-dual", 2), sibling_cost("greedy-dual", 0));
  EXPECT_LT(sibling_cost("hierarchical-greedy-dual", 2),
            0.7 * sibling_cost("hierarchical-greedy-dual", 0));
}

// One cache for two objects, where a hit costs 1 and a miss 4, and epochs of three requests.
std::vector<double> epochal_distances(std::string_view scheme, Predictor predictor) {
  const auto network = full_hierarchy(1, 1, 2, 0);
  const auto workload =
      scripted({{0, 1}, {0, 1}, {0, 2}, {0, 2}, {0, 3}, {0, 3}, {0, 4}, {0, 3}, {0, 1}});
  return distances(workload,
                   *make_caches(SiblingScheme::named(scheme),
                                {network.hierarchy, workload, {{2}, {0}}, predictor, 3s}));
}

TEST(Siblings, PlacementActsOnlyBetweenEpochsAndTheHybridsAlsoWithinThem) {
  EXPECT_THAT(epochal_distances("greedy", Predictor::ideal),
              ElementsAre(1, 1, 1, 1, 1, 1, 4, 1, 1));
  EXPECT_THAT(epochal_distances("greedy", Predictor::damped),
              ElementsAre(4, 4, 4, 1, 4, 4, 4, 1, 4));
  EXPECT_THAT(epochal_distances("greedy:overlay", Predictor::damped),
              ElementsAre(4, 1, 4, 1, 4, 1, 4, 1, 4));
  EXPECT_THAT(epochal_distances("greedy:partition", Predictor::ideal),
              ElementsAre(1, 1, 4, 1, 1, 1, 4, 4, 1));
}

}  // namespace
}  // namespace structcache::core::simulation
