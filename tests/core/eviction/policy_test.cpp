#include "core/eviction/policy.hpp"

#include <algorithm>
#include <random>
#include <set>

#include <gtest/gtest.h>

#include "core/eviction/cost_model.hpp"

namespace structcache::core {
namespace {

struct Use {
  std::size_t size;
  double cost;
  int hits;
};

// The indices of the entries, in the order of their eviction.
std::vector<std::size_t> eviction_order(std::string_view name, const std::vector<Use>& uses) {
  const auto policy = make_policy(name);
  std::vector<Resident> entries(uses.size());
  for (std::size_t i = 0; i < uses.size(); ++i) {
    entries[i].size = uses[i].size;
    entries[i].cost = uses[i].cost;
    policy->admit(entries[i]);
  }
  for (std::size_t i = 0; i < uses.size(); ++i) {
    for (int hit = 0; hit < uses[i].hits; ++hit) policy->touch(entries[i]);
  }
  std::vector<std::size_t> order;
  while (const auto* victim = policy->evict()) order.push_back(victim - entries.data());
  return order;
}

}  // namespace

TEST(Policies, EachRanksByItsOwnIdea) {
  using Order = std::vector<std::size_t>;
  const std::vector<Use> uses = {{100, 1, 29}, {10, 1, 1}, {10, 5, 0}, {1000, 1, 2}};
  EXPECT_EQ(eviction_order("lru", uses), (Order{2, 0, 1, 3}));
  EXPECT_EQ(eviction_order("lfu", uses), (Order{2, 1, 3, 0}));
  EXPECT_EQ(eviction_order("gds", uses), (Order{3, 0, 1, 2}));
  EXPECT_EQ(eviction_order("gdfs", uses), (Order{3, 1, 0, 2}));
}

TEST(Policies, GdfsAgesOutWhatWasPopularOnce) {
  const auto policy = make_policy("gdfs");
  Resident old{.size = 1};
  policy->admit(old);
  for (int hit = 0; hit < 9; ++hit) policy->touch(old);
  Resident newcomer{.size = 1};
  int outlived = 0;
  for (policy->admit(newcomer); outlived < 99 && policy->evict() != &old; policy->admit(newcomer))
    ++outlived;
  EXPECT_EQ(outlived, 9);
}

TEST(Policies, AllNameTheLeastResidentAndEachOnlyOnce) {
  for (const auto name : policy_names()) {
    const auto policy = make_policy(name);
    std::mt19937 random(1);
    std::vector<Resident> entries(200);
    std::set<Resident*> resident;
    for (int step = 0; step < 10'000; ++step) {
      auto& entry = entries[random() % entries.size()];
      if (resident.insert(&entry).second) {
        entry.size = 1 + random() % 1000;
        policy->admit(entry);
      } else if (random() % 4 != 0) {
        policy->touch(entry);
      } else if (random() % 2 == 0) {
        policy->remove(entry);
        resident.erase(&entry);
      } else {
        const auto* least =
            std::ranges::min(resident, {}, [](auto* one) { return one->policy_rank.load(); });
        auto* victim = policy->evict();
        ASSERT_EQ(resident.erase(victim), 1) << name;
        ASSERT_EQ(victim->policy_rank, least->policy_rank) << name;
      }
    }
  }
}

TEST(CostModels, CountRequestsBytesOrTime) {
  const FetchEffort small{1000, std::chrono::milliseconds(50)};
  const FetchEffort large{9000, std::chrono::milliseconds(10)};
  const auto ratio = [&](std::string_view name) {
    return miss_cost(cost_model_named(name), large) / miss_cost(cost_model_named(name), small);
  };
  EXPECT_EQ(ratio("requests"), 1);
  EXPECT_NEAR(ratio("bytes"), 9, 0.1);
  EXPECT_NEAR(ratio("time"), 0.2, 0.01);
  EXPECT_GT(miss_cost(CostModel::bytes, {}), 0);
}

}  // namespace structcache::core
