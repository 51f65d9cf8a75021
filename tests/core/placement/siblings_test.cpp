#include <bit>
#include <functional>
#include <set>

#include <gmock/gmock.h>

#include "core/placement/siblings/hand_over.hpp"
#include "core/placement/siblings/layout.hpp"
#include "tests/core/placement/cases.hpp"

namespace structcache::core::placement {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;
using testing::UnorderedElementsAre;

struct SiblingCase {
  Hierarchy hierarchy;
  std::vector<Summary> summaries;
  std::vector<std::size_t> sizes;
};

SiblingCase random_siblings(std::size_t seed, std::size_t most_caches, std::size_t objects,
                            std::size_t largest_size) {
  Dice dice(seed);
  SiblingCase random = {Hierarchy(8, 8 + dice.amount(20))};
  for (std::size_t object = 0; object < objects; ++object)
    random.sizes.push_back(1 + dice.up_to(largest_size - 1));
  std::vector<GroupId> groups = {Hierarchy::top};
  for (auto caches = 1 + dice.up_to(most_caches - 1); caches > 0; --caches) {
    auto group = groups[dice.up_to(groups.size() - 1)];
    if (dice.up_to(1) == 0) {
      group = random.hierarchy.add_group(
          group, random.hierarchy.group(group).diameter / static_cast<double>(1 << dice.up_to(2)));
      groups.push_back(group);
    }
    random.hierarchy.add_cache(group, 0);
    auto& summary = random.summaries.emplace_back(Summary{dice.up_to(objects / 2) * largest_size});
    for (ObjectKey object = 0; object < objects; ++object) {
      summary.demands.push_back({object, dice.amount(6), random.sizes[object]});
    }
  }
  return random;
}

void expect_within_capacity(const SiblingCase& random, const Layout& layout) {
  ASSERT_EQ(layout.size(), random.summaries.size());
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    std::size_t used = 0;
    for (const auto object : layout[cache]) used += random.sizes[object];
    EXPECT_LE(used, random.summaries[cache].capacity);
    EXPECT_EQ(std::set(layout[cache].begin(), layout[cache].end()).size(), layout[cache].size());
  }
}

// A further copy never hurts, so only full caches need trying.
double least_cost_from(const SiblingCase& random, Layout& layout, CacheId cache) {
  if (cache == layout.size()) return cost_of(random.hierarchy, random.summaries, layout);
  auto least = std::numeric_limits<double>::infinity();
  for (unsigned held = 0; held < 1U << random.sizes.size(); ++held) {
    if (static_cast<std::size_t>(std::popcount(held)) != random.summaries[cache].capacity) continue;
    layout[cache].clear();
    for (ObjectKey object = 0; object < random.sizes.size(); ++object) {
      if ((held >> object & 1U) != 0) layout[cache].push_back(object);
    }
    least = std::min(least, least_cost_from(random, layout, cache + 1));
  }
  return least;
}

TEST(SiblingPlacement, TheFlowOptimumEqualsBruteForce) {
  for (std::size_t seed = 0; seed < 1000; ++seed) {
    const auto random = random_siblings(seed, 4, 4, 1);
    const auto layout = place_optimally(random.hierarchy, random.summaries);
    expect_within_capacity(random, layout);
    Layout trial(layout.size());
    ASSERT_EQ(cost_of(random.hierarchy, random.summaries, layout),
              least_cost_from(random, trial, 0))
        << "seed " << seed;
  }
}

TEST(SiblingPlacement, TheBottomUpAlgorithmsLieBetweenTheOptimumAndMfu) {
  double optimal = 0;
  double greedy = 0;
  double amortized = 0;
  double most_used = 0;
  for (std::size_t seed = 0; seed < 100; ++seed) {
    const auto random = random_siblings(seed, 8, 12, 1);
    const auto cost = [&](auto* place) {
      const auto layout = place(random.hierarchy, random.summaries);
      expect_within_capacity(random, layout);
      return cost_of(random.hierarchy, random.summaries, layout);
    };
    const auto least = cost(place_optimally);
    ASSERT_GE(cost(place_greedily), least);
    ASSERT_GE(cost(place_amortized), least);
    ASSERT_LE(cost(place_amortized), 13.93 * least);
    optimal += least;
    greedy += cost(place_greedily);
    amortized += cost(place_amortized);
    most_used += cost(place_most_used);
  }
  EXPECT_LT(greedy, 1.1 * optimal);
  EXPECT_LT(amortized, 1.1 * optimal);
  EXPECT_GT(most_used, 1.2 * optimal);
}

TEST(SiblingPlacement, UnequalSizesNeverOverfillACache) {
  for (std::size_t seed = 0; seed < 300; ++seed) {
    const auto random = random_siblings(seed, 8, 12, 5);
    for (auto* place : {place_most_used, place_greedily, place_amortized}) {
      expect_within_capacity(random, place(random.hierarchy, random.summaries));
    }
  }
}

Hierarchy two_neighbours() {
  Hierarchy hierarchy(1, 10);
  hierarchy.add_cache(Hierarchy::top, 0);
  hierarchy.add_cache(Hierarchy::top, 0);
  return hierarchy;
}

TEST(SiblingPlacement, TwoNeighboursShareTwoObjectsAsInThePaper) {
  const auto hierarchy = two_neighbours();
  const std::vector<Summary> summaries(2, {1, {{0, 2}, {1, 1}}});
  EXPECT_EQ(cost_of(hierarchy, summaries, place_most_used(hierarchy, summaries)), 20);
  for (auto* place : {place_greedily, place_amortized, place_optimally}) {
    EXPECT_EQ(cost_of(hierarchy, summaries, place(hierarchy, summaries)), 3);
  }
}

TEST(SiblingPlacement, RanksByBenefitPerByte) {
  const std::vector<Summary> summaries = {{10, {{0, 5, 10}, {1, 3, 5}, {2, 3, 5}}}, {}};
  EXPECT_THAT(place_greedily(two_neighbours(), summaries)[0], UnorderedElementsAre(1, 2));
  EXPECT_THAT([&] { place_optimally(two_neighbours(), summaries); },
              ThrowsMessage<Error>(HasSubstr("one size")));
}

TEST(SiblingPlacement, MissesPutUpWithCountAgainstDuplicates) {
  Hierarchy hierarchy(2, 4);
  std::vector<Summary> summaries;
  for (ObjectKey own = 1; own <= 2; ++own) {
    hierarchy.add_cache(hierarchy.add_group(Hierarchy::top, 0), 0);
    summaries.push_back({1, {{0, 10}, {own, 8 + static_cast<double>(own) / 2}}});
  }
  EXPECT_THAT(place_greedily(hierarchy, summaries), ElementsAre(ElementsAre(0), ElementsAre(0)));
  EXPECT_THAT(place_amortized(hierarchy, summaries), ElementsAre(ElementsAre(0), ElementsAre(2)));
}

TEST(Hierarchy, GroupsEachNodeOfATreeWithThoseBelowIt) {
  const auto hierarchy = Hierarchy::of(Topology({{"core", {}, 16},
                                                 {"west", "core", 4},
                                                 {"a", "west", 1},
                                                 {"b", "west", 2},
                                                 {"c", "core", 1}}));
  EXPECT_EQ(hierarchy.distance(2, 2), 0);
  EXPECT_EQ(hierarchy.distance(2, 3), 3);
  EXPECT_EQ(hierarchy.distance(2, 4), 7);
  EXPECT_EQ(hierarchy.miss_penalty(), 22);
}

TEST(Hierarchy, RefusesAGroupWiderThanItsParent) {
  EXPECT_THAT([] { Hierarchy(1, 10).add_group(Hierarchy::top, 2); },
              ThrowsMessage<Error>(HasSubstr("diameter")));
}

// Cache 0 has just evicted; cache 1 is as given.
struct OneNeighbour final : Neighbours {
  bool holds(CacheId cache, ObjectKey /*object*/) const override { return cache == 1 && has_copy; }
  bool has_room(CacheId cache, std::size_t /*size*/) const override {
    return cache == 1 && is_empty;
  }
  std::optional<Coldest> coldest(CacheId cache, std::size_t /*size*/) override {
    return cache == 1 ? Coldest{.value = 1, .last_use = 50} : Coldest{.value = 9, .last_use = 0};
  }

  bool takes(std::int64_t last_use) {
    const auto hierarchy = two_neighbours();
    const auto host = find_host(hierarchy, hierarchy.group_of(0), {.last_use = last_use}, *this);
    return host && host->cache == 1;
  }

  bool has_copy = false;
  bool is_empty = false;
};

TEST(HandOver, DisplacesTheLeastValuedEntryOnlyIfThatWasUsedEarlier) {
  EXPECT_TRUE(OneNeighbour().takes(51));
  EXPECT_FALSE(OneNeighbour().takes(49));
}

TEST(HandOver, FillsFreeRoomButMakesNoDuplicate) {
  OneNeighbour neighbour;
  neighbour.is_empty = true;
  EXPECT_TRUE(neighbour.takes(0));
  neighbour.has_copy = true;
  EXPECT_FALSE(neighbour.takes(99));
}

}  // namespace
}  // namespace structcache::core::placement
