#include <cmath>

#include <gmock/gmock.h>

#include "core/placement/node/ledger.hpp"
#include "tests/core/placement/cases.hpp"

namespace structcache::core::placement {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

TEST(Shelf, TheLossIsTheWorthOfWhatWouldReallyGo) {
  Shelf shelf(100);
  shelf.put(1, 50, 10);
  shelf.put(2, 10, 4);
  shelf.put(3, 30, 30);
  EXPECT_EQ(shelf.loss(10).worth, 0);
  EXPECT_EQ(shelf.loss(10).per_further_byte, 0.2);
  EXPECT_EQ(shelf.loss(11).worth, 10);
  EXPECT_EQ(shelf.loss(61).worth, 14);
  EXPECT_TRUE(std::isinf(shelf.loss(101).worth));
  EXPECT_THAT(shelf.put(4, 61, 1), ElementsAre(1, 2));
  shelf.revalue(3, 0);
  EXPECT_THAT(shelf.put(5, 10, 1), ElementsAre(3));
  EXPECT_EQ(shelf.used(), 71);
}

TEST(Bids, TheCopyGoesWhereTheRequestsMeet) {
  const std::vector<Bid> bids = {{.rate = 1, .link_cost = 1, .loss = 3, .capacity = 9},
                                 {.rate = 4, .link_cost = 1, .loss = 3, .capacity = 9}};
  EXPECT_THAT(choose_keepers(bids, 1), ElementsAre(1));
  EXPECT_THAT(choose_keepers(bids, 1, 4), ElementsAre(0, 1));
}

TEST(Bids, AnObjectLargerThanExpectedLosesMore) {
  const std::vector<Bid> bids = {
      {.rate = 5, .link_cost = 1, .priced_size = 10, .loss_per_further_byte = 1, .capacity = 99}};
  EXPECT_THAT(choose_keepers(bids, 14), ElementsAre(0));
  EXPECT_THAT(choose_keepers(bids, 16), IsEmpty());
  EXPECT_THAT(choose_keepers(bids, 100, 1e9), IsEmpty());
}

class LedgerTest : public testing::Test {
 protected:
  void request(ObjectKey object, int times, Asker asker = Asker::client) {
    for (int i = 0; i < times; ++i) {
      now += 1s;
      ledger.count_request(object, asker, now);
    }
    ledger.learn_size(object, 10);
  }

  TimePoint now;
  Ledger ledger{20, {.objects = 64, .half_life = 50}};
};

TEST_F(LedgerTest, EvictsTheLeastRateTimesMissCost) {
  request(1, 6);
  request(2, 3);
  ledger.keep(1, 10, 1, now);
  ledger.keep(2, 10, 5, now);
  request(3, 1);
  EXPECT_NEAR(ledger.bid(3, 1, now).loss, ledger.bid(1, 1, now).rate, 0.1);
  EXPECT_THAT(ledger.keep(3, 10, 1, now), ElementsAre(1));
  EXPECT_THAT(ledger.keep(4, 21, 1, now), ElementsAre(4));
  EXPECT_FALSE(ledger.holds(4));
}

TEST_F(LedgerTest, AnEntryThatNobodyAsksForLosesItsWorth) {
  request(1, 100);
  ledger.keep(1, 10, 1, now);
  ledger.keep(2, 10, 1, now);
  for (int round = 0; round < 100; ++round) {
    request(2, 1);
    request(3, 5);
  }
  EXPECT_THAT(ledger.keep(3, 10, 1, now), ElementsAre(1));
}

TEST_F(LedgerTest, SummarisesOnlyItsOwnClients) {
  request(1, 9, Asker::peer);
  request(2, 2);
  request(3, 5);
  EXPECT_THAT(ledger.summarise(1, now).demands, ElementsAre(Field(&ObjectDemand::object, 3)));
}

TEST_F(LedgerTest, UsesFreeRoomEvenIfNotChosen) {
  ledger.keep(1, 10, 1, now);
  EXPECT_TRUE(ledger.wants(2, 10, false, now));
  EXPECT_FALSE(ledger.wants(2, 11, false, now));
  EXPECT_TRUE(ledger.wants(2, 11, true, now));
}

TEST_F(LedgerTest, FollowsAPlanUntilItExpires) {
  request(1, 9);
  ledger.keep(1, 10, 1, now);
  request(9, 1);
  ledger.keep(9, 10, 1, now);
  EXPECT_THAT(ledger.follow({.objects = {3, 2, 1}, .copies = {{2, 7}}}, now, now + 10s), IsEmpty());
  EXPECT_TRUE(ledger.wants(2, 10, false, now));
  EXPECT_FALSE(ledger.wants(3, 10, true, now));
  EXPECT_TRUE(ledger.wants(4, 10, true, now));
  EXPECT_FALSE(ledger.wants(2, 10, false, now + 10s));
  EXPECT_THAT(ledger.keep(2, 10, 1, now), ElementsAre(1));
}

TEST_F(LedgerTest, AStrictPlanForbidsOtherCopies) {
  ledger.keep(1, 10, 1, now);
  EXPECT_THAT(ledger.follow({.objects = {1}, .strict = true}, now, now + 10s), ElementsAre(1));
  EXPECT_FALSE(ledger.holds(1));
  EXPECT_FALSE(ledger.wants(1, 10, true, now));
}

// Both leaves of a three-node tree want objects 0 to 2, and each node has room for one.
std::vector<Summary> alike_leaves() {
  const Summary leaf = {10, {{0, 9, 10}, {1, 5, 10}, {2, 1, 10}}};
  return {{10}, leaf, leaf};
}

std::vector<ObjectKey> planned_at(const Plan& plan, NodeId node) {
  std::vector<ObjectKey> objects;
  for (const auto& copy : plan.copies[node]) objects.push_back(copy.object);
  return objects;
}

TEST(Plan, PutsTheHottestAtTheLeavesAndTheNextAbove) {
  const auto plan = make_plan(binary_tree(3), alike_leaves(), {});
  EXPECT_THAT(plan.objects, ElementsAre(0, 1));
  EXPECT_THAT(planned_at(plan, 0), ElementsAre(1));
  EXPECT_THAT(planned_at(plan, 1), ElementsAre(0));
  EXPECT_THAT(planned_at(plan, 2), ElementsAre(0));
  EXPECT_EQ(plan.copies[1][0].worth, 18);
}

TEST(Plan, LeavesACopyWhereItIsWhenAnotherWouldDoNoBetter) {
  for (const ObjectKey held : {0, 1}) {
    const std::vector<Summary> summaries = {{10, {{0, 5, 10}, {1, 5, 10}}, {held}}};
    EXPECT_THAT(planned_at(make_plan(chain(1), summaries, {}), 0), ElementsAre(held));
  }
}

TEST(Plan, TrustsADifferenceInTasteOnlyOnEnoughRequests) {
  const auto at_root = [](double seconds) {
    const Summary root = {10};
    const Summary left = {10, {{1, 1, 10}}, {}, seconds};
    const Summary right = {0, {{2, 1, 99}}, {}, seconds};
    return planned_at(make_plan(binary_tree(3), std::vector{root, left, right}, {.min_gain = 0.1}),
                      0);
  };
  EXPECT_THAT(at_root(1), ElementsAre(1));
  EXPECT_THAT(at_root(100), IsEmpty());
}

TEST(Plan, ObeysItsOptions) {
  const auto copy_count = [](const PlanOptions& options, ObjectKey object) {
    std::ptrdiff_t count = 0;
    for (const auto& copies : make_plan(binary_tree(3), alike_leaves(), options).copies) {
      count += std::ranges::count(copies, object, &PlannedCopy::object);
    }
    return count;
  };
  EXPECT_EQ(copy_count({.limit = CopyLimit{CopyLimit::Rule::at_most, 1}}, 0), 1);
  EXPECT_EQ(copy_count({.most_objects = 1, .limit = CopyLimit{CopyLimit::Rule::exactly, 3}}, 0), 3);
  EXPECT_EQ(copy_count({.most_objects = 1}, 1), 0);
  EXPECT_EQ(copy_count({.min_gain = 11}, 1), 0);
}

TEST(Plan, SendsClientsToTheirNearerServer) {
  // Node 2 lies between node 1 and the second server, and node 0 on the way to the first.
  const Topology topology({{"0", {}, 9}, {"1", "0"}, {"2", "1"}}, SecondServer{"2", 1});
  const auto plan = make_plan(topology, std::vector<Summary>{{10}, {0, {{7, 1, 10}}}, {10}}, {});
  EXPECT_THAT(planned_at(plan, 0), IsEmpty());
  EXPECT_THAT(planned_at(plan, 2), ElementsAre(7));
}

}  // namespace
}  // namespace structcache::core::placement
