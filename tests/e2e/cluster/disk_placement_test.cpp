#include "tests/e2e/cluster/demand.hpp"

namespace structcache::e2e {
namespace {

// Memory holds no object, and a disk has room for two.
class PlacingOnDisk : public testing::Test {
 protected:
  static constexpr std::size_t object_size = 1'000'000;

  PlacingOnDisk() {
    origin.answer(
        "*", [](const Message& request) { return fresh(noise(request.target(), object_size)); });
  }

  // Gives the nodes that it passed.
  std::string ask(Proxy& node, const std::string& path) {
    const auto reply = node.get(origin.url(path));
    EXPECT_TRUE(reply.body == noise(path, object_size)) << path;
    return nodes_passed(reply);
  }

  Origin origin;
  TempFolder disks;
  const Arguments room_for_two = {"cache.size=100KB", "cache.disk_size=2900KB"};
};

TEST_F(PlacingOnDisk, PathKeepsTheHottestAtTheEdgeAndTheNextAbove) {
  Nodes nodes(with_disks({{"root"}, {"edge", "root"}}, disks), placing("path"), room_for_two);
  EXPECT_TRUE(eventually([&] {
    bool is_placed = true;
    for (const auto* hot : {"/a", "/b", "/a", "/b", "/a", "/b"})
      is_placed &= ask(nodes["edge"], hot) == "edge";
    const auto fetches = origin.request_count();
    for (const auto* warm : {"/c", "/d"}) is_placed &= ask(nodes["edge"], warm) == "root edge";
    return is_placed && origin.request_count() == fetches;
  }));
  for (int round = 0; round < 3; ++round) {
    for (const auto* path : {"/a", "/b", "/c", "/d"}) ask(nodes["edge"], path);
  }

  const auto evictions = nodes.total("disk_evictions");
  EXPECT_THAT(nodes["edge"].get(origin.url("/once")).header("Cache-Status"),
              Not(HasSubstr("stored")));
  EXPECT_EQ(nodes.total("disk_evictions"), evictions);
  EXPECT_EQ(nodes.total("disk_entries"), 4);
}

TEST_F(PlacingOnDisk, ANodeThatIsNotToKeepACopyWritesNone) {
  Nodes nodes(with_disks(Nodes::chain(), disks), placing("leave-copy-down"), room_for_two);
  ask(nodes["edge"], "/a");
  nodes["root"].await_statistic("disk_entries", 1);
  EXPECT_EQ(ask(nodes["edge"], "/a"), "root mid edge");
  nodes["mid"].await_statistic("disk_entries", 1);
  EXPECT_EQ(nodes["edge"].statistic("disk_entries"), 0);
}

TEST_F(PlacingOnDisk, WhatOneDiskHasNoRoomForLivesAtAnIdleOne) {
  for (const std::string mode : {"greedy", "hierarchical-greedy-dual"}) {
    const TempFolder own_disks;
    Nodes nodes(with_disks({{"busy", "", 40}, {"idle", "", 40}}, own_disks), placing(mode),
                room_for_two);
    EXPECT_TRUE(eventually([&] {
      const auto fetches = origin.request_count();
      for (const auto* path : {"/a", "/b", "/c"}) ask(nodes["busy"], path);
      return origin.request_count() == fetches;
    })) << mode;
  }
}

TEST_F(PlacingOnDisk, SiblingsLearnWhatADiskHadBeforeARestart) {
  Nodes nodes(
      with_disks({{"a", "", 40}, {"b", "", 40, {"cache.size=0", "cache.disk_size=1MiB"}}}, disks),
      placing("hierarchical-greedy-dual"), room_for_two);
  ask(nodes["a"], "/a");
  nodes["a"].await_statistic("disk_entries", 1);
  nodes["a"].stop();
  nodes.restart("a");
  EXPECT_TRUE(eventually([&] { return ask(nodes["b"], "/a") == "a b"; }));
}

}  // namespace
}  // namespace structcache::e2e
