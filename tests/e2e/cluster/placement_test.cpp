#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

using Names = std::vector<std::string>;

// Objects of 100 KB, and caches with room for two.
class Placing : public testing::Test {
 protected:
  Placing() { origin.serve("*", fresh(body)); }

  void ask(Proxy& node, const std::string& path, int times = 1) {
    for (int i = 0; i < times; ++i) ASSERT_EQ(node.get(origin.url(path)).body, body) << path;
  }

  const std::string body = repeat("x", 100'000);
  const Arguments room_for_two = {"cache.size=220000"};
  Origin origin;
};

TEST_F(Placing, EverywhereLeavesACopyAtEachNodeOnTheWay) {
  Nodes nodes(Nodes::chain(), placing("everywhere"));
  const auto first = nodes["edge"].get(origin.url("/a"));
  EXPECT_THAT(
      first.header("Cache-Status"),
      testing::MatchesRegex("root; fwd=.*stored.*, mid; fwd=.*stored.*, edge; fwd=.*stored.*"));
  EXPECT_EQ(nodes.holders_of(origin.url("/a")), (Names{"root", "mid", "edge"}));
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Placing, LeaveCopyDownMovesOneNodeNearerWithEachRequest) {
  Nodes nodes(Nodes::chain(), placing("leave-copy-down"));
  for (const auto& holders : {Names{"root"}, Names{"root", "mid"}, Names{"root", "mid", "edge"}}) {
    ask(nodes["edge"], "/a");
    EXPECT_EQ(nodes.holders_of(origin.url("/a")), holders);
  }
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Placing, PathKeepsTheHottestAtTheEdgeAndTheNextAbove) {
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"), room_for_two);
  for (int round = 0; round < 12; ++round) {
    for (const auto* hot : {"/a", "/b"}) ask(nodes["edge"], hot, 3);
    for (const auto* warm : {"/c", "/d"}) ask(nodes["edge"], warm);
  }
  ask(nodes["edge"], "/once");
  for (const auto* hot : {"/a", "/b"}) EXPECT_EQ(nodes.holders_of(origin.url(hot)), Names{"edge"});
  for (const auto* warm : {"/c", "/d"})
    EXPECT_EQ(nodes.holders_of(origin.url(warm)), Names{"root"});
  EXPECT_EQ(nodes.holders_of(origin.url("/once")), Names{});
}

TEST_F(Placing, PathPlacesAnswersAsItDoesObjects) {
  const auto text = repeat("x", 100'000);
  origin.serve("/feed.xml",
               fresh(fmt::format("<t><a>{0}</a><b>{0}</b><c>{0}</c><d>{0}</d></t>", text)));
  // This policy has no pages, from which the edge would soon answer all four.
  Nodes nodes({{"root"}, {"mid", "root", 1, room_for_two}, {"edge", "mid", 1, room_for_two}},
              placing("path"), {"cache.xml_policy=structcache-classic"});
  const auto query = [&](const std::string& name) {
    return nodes["edge"].query(origin.url("/feed.xml"), "/t/" + name);
  };
  for (int round = 0; round < 12; ++round) {
    for (const auto* name : {"a", "a", "a", "b", "b", "b", "c", "d"})
      ASSERT_EQ(query(name).body, text + "\n");
  }
  for (const auto* hot : {"a", "b"})
    EXPECT_THAT(query(hot).header("Cache-Status"), testing::StartsWith("edge; hit"));
  for (const auto* warm : {"c", "d"})
    EXPECT_THAT(query(warm).header("Cache-Status"), testing::StartsWith("mid; hit"));
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Placing, TreeWithOneCopyPutsItWhereItSavesTheMost) {
  auto cluster = placing("tree");
  cluster["copies"] = {{"at_most", 1}};
  Nodes nodes(Nodes::fork(), cluster);
  EXPECT_TRUE(eventually([&] {
    for (const auto* leaf : {"left", "right"}) ask(nodes[leaf], "/both");
    return nodes.holders_of(origin.url("/both")) == Names{"root"};
  }));
}

TEST_F(Placing, TreeMakesExactlySoManyCopiesOverSeveralRoots) {
  const std::vector<Nodes::Spec> forest = {{"east"}, {"west"}, {"left", "east"}, {"right", "west"}};
  auto cluster = placing("tree");
  cluster["copies"] = {{"exactly", 2}};
  Nodes nodes(forest, cluster);
  EXPECT_TRUE(eventually([&] {
    for (const auto* leaf : {"left", "right"}) ask(nodes[leaf], "/a");
    return nodes.holders_of(origin.url("/a")) == Names{"left", "right"};
  }));
}

TEST_F(Placing, TreeKeepsNoCopyThatGainsTooLittle) {
  auto cluster = placing("tree");
  cluster["min_gain"] = 1e9;
  Nodes nodes(Nodes::fork(), cluster);
  EXPECT_TRUE(eventually([&] {
    ask(nodes["left"], "/a");
    return nodes.holders_of(origin.url("/a")).empty();
  }));
}

TEST_F(Placing, NodesNearTheMirrorUseItAndFallBackOnTheOrigin) {
  Origin mirror;
  mirror.serve("*", fresh(body));
  auto cluster = placing("tree");
  cluster["second_server"] = {
      {"at", "left"}, {"link_cost", 1}, {"origin", origin.url()}, {"mirror", mirror.url()}};
  Nodes nodes({{"root", "", 3}, {"left", "root"}, {"right", "root"}, {"far"}}, cluster);
  const auto trip = nodes["right"].get(origin.url("/a")).header("Cache-Status");
  EXPECT_THAT(trip, testing::MatchesRegex("left; .*, root; .*, right; .*"));
  EXPECT_EQ(mirror.request_count(), 1);
  EXPECT_EQ(origin.request_count(), 0);

  ask(nodes["far"], "/b");
  EXPECT_EQ(origin.request_count(), 1);
  mirror.stop();
  ask(nodes["left"], "/c");
  EXPECT_EQ(origin.request_count(), 2);
}

class AmongSiblings : public Placing, public testing::WithParamInterface<std::string> {
 protected:
  // The root only passes requests on.
  const std::vector<Nodes::Spec> specs = {
      {"root", "", 16, {"cache.size=0"}}, {"left", "root"}, {"right", "root"}};
};

INSTANTIATE_TEST_SUITE_P(Under, AmongSiblings,
                         testing::Values("greedy", "amortized", "hierarchical-greedy-dual"),
                         [](const auto& mode) {
                           return mode.param.substr(0, mode.param.find('-'));
                         });

TEST_P(AmongSiblings, AMissGoesToTheNearestCopy) {
  Nodes nodes(specs, placing(GetParam()));
  origin.serve("/feed.xml", fresh(feed()));
  // A digest takes an epoch to arrive, so each try asks for what the other got a while ago.
  int tries = 0;
  const auto path = [](int number) { return "/" + std::to_string(number); };
  const auto query = [](int number) { return fmt::format("count(//item) + {}", number); };
  EXPECT_TRUE(eventually([&] {
    ask(nodes["left"], path(++tries));
    nodes["left"].query(origin.url("/feed.xml"), query(tries));
    if (tries % 2 != 0) return false;
    const auto object = nodes["right"].get(origin.url(path(tries / 2)));
    const auto answer = nodes["right"].query(origin.url("/feed.xml"), query(tries / 2));
    EXPECT_EQ(object.body, body);
    EXPECT_EQ(answer.body, std::to_string(2 + tries / 2) + "\n");
    return object.header("Cache-Status").starts_with("left; hit") &&
           answer.header("Cache-Status").starts_with("left; hit");
  }));
}

TEST_P(AmongSiblings, WhatOneCacheHasNoRoomForLivesAtAnIdleOne) {
  Nodes nodes(specs, placing(GetParam()), room_for_two);
  EXPECT_TRUE(eventually([&] {
    const auto before = origin.request_count();
    for (const auto* path : {"/a", "/b", "/c"}) ask(nodes["left"], path);
    return origin.request_count() == before && nodes["right"].statistic("hits") > 0;
  }));
}

// The other nodes never ask for it, and nothing is evicted: only a plan can have moved it there.
TEST_F(Placing, APlanMovesACopyToWhereItIsWanted) {
  auto cluster = placing("tree");
  cluster["copies"] = {{"exactly", 3}};
  Nodes nodes(Nodes::fork(), cluster);
  ask(nodes["left"], "/a");
  EXPECT_TRUE(eventually([&] { return nodes.holders_of(origin.url("/a")).size() == 3; }));
  EXPECT_EQ(nodes["right"].get(origin.url("/a")).cache(), "hit");
  EXPECT_EQ(origin.request_count(), 1);
}

}  // namespace

}  // namespace structcache::e2e
