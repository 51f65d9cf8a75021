#include "core/placement/policies/epoch_plan.hpp"

#include <gmock/gmock.h>

namespace structcache::core::placement {
namespace {

using testing::ElementsAre;

const Topology& fork_under_dear_link() {
  static const Topology topology({{"root", {}, 40}, {"left", "root"}, {"right", "root"}});
  return topology;
}

std::vector<ObjectKey> copies_in(const Assignment& assignment) {
  std::vector<ObjectKey> objects;
  objects.reserve(assignment.orders.copies.size());
  for (const auto& copy : assignment.orders.copies) objects.push_back(copy.object);
  return objects;
}

TEST(EpochPlan, SiblingsShareOutWhatTheyAllWant) {
  for (const auto mode : {Mode::greedy, Mode::amortized}) {
    const Summary leaf{10, {{1, 5, 10}, {2, 4, 10}}, {1}};
    const auto plan = plan_epoch(mode, fork_under_dear_link(), {{}, leaf, leaf}, {});
    EXPECT_THAT((std::array{copies_in(plan[1]).at(0), copies_in(plan[2]).at(0)}),
                testing::UnorderedElementsAre(1, 2));
  }
}

TEST(EpochPlan, ACopyMovesOnlyIfTheDemandClearlyLiesElsewhere) {
  const auto plan_for = [](double more) {
    const Summary left{10, {{1, 10, 10}, {2, 10 + more, 10}}, {1}, 1};
    const Summary right{10, {{1, 10 + more, 10}, {2, 10, 10}}, {2}, 1};
    return plan_epoch(Mode::greedy, fork_under_dear_link(), {{}, left, right}, {});
  };
  EXPECT_THAT(copies_in(plan_for(2)[1]), ElementsAre(1));
  EXPECT_TRUE(plan_for(2)[1].gifts.empty());
  EXPECT_THAT(copies_in(plan_for(50)[1]), ElementsAre(2));
  EXPECT_THAT(plan_for(50)[1].gifts, ElementsAre(testing::FieldsAre(1, 2)));
}

TEST(EpochPlan, WhatNobodyHoldsIsSentOnByWhoeverFetchesIt) {
  const Summary busy{10, {{1, 5, 10}, {2, 4, 10}, {3, 9, max_gift_bytes + 1}}, {1}};
  const auto plan = plan_epoch(Mode::greedy, fork_under_dear_link(), {{}, busy, {1 << 30}}, {});
  EXPECT_THAT(copies_in(plan[2]), ElementsAre(2));
  EXPECT_THAT(plan[1].gifts, ElementsAre(testing::FieldsAre(2, 2)));
}

}  // namespace
}  // namespace structcache::core::placement
