#include <atomic>
#include <thread>

#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"

namespace structcache::e2e {
namespace {

class Failover : public testing::TestWithParam<std::tuple<std::string, int>> {
 protected:
  Failover() {
    origin.answer("*",
                  [](const Message& request) { return fresh("<t>" + request.target() + "</t>"); });
  }

  // Asks for something new, in turn as an object and as an answer. Gives the nodes that it passed.
  std::string ask(Proxy& node) {
    const auto number = ++asked;
    const auto path = "/" + std::to_string(number);
    const auto reply =
        number % 2 == 0 ? node.get(origin.url(path)) : node.query(origin.url(path), "/t");
    // A reply that was under way may be cut short, which its client can tell.
    if (reply.is_whole) {
      EXPECT_EQ(reply.body, number % 2 == 0 ? "<t>" + path + "</t>" : path + "\n");
    } else {
      ++cut;
    }
    return reply.header("Cache-Status");
  }

  Origin origin;
  std::atomic<int> asked = 0;
  std::atomic<int> cut = 0;
};

INSTANTIATE_TEST_SUITE_P(Past, Failover,
                         testing::Combine(testing::Values("mid", "root"),
                                          testing::Values(SIGKILL, SIGSTOP)),
                         [](const auto& fault) {
                           return (std::get<1>(fault.param) == SIGKILL ? "dead_" : "frozen_") +
                                  std::get<0>(fault.param);
                         });

TEST_P(Failover, EveryRequestIsAnsweredAndTheNodeIsUsedAgain) {
  const auto& [victim, fault] = GetParam();
  Nodes nodes(Nodes::chain(), {{"peer_timeout", "500ms"}});
  auto& edge = nodes["edge"];
  const auto passes_victim = [&, name = victim] {
    return ask(edge).find(name + ";") != std::string::npos;
  };
  ASSERT_TRUE(eventually(passes_victim));

  constexpr int clients = 3;
  {
    std::vector<std::jthread> load;
    load.reserve(clients);
    for (int i = 0; i < clients; ++i) {
      load.emplace_back([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) ask(edge);
      });
    }
    nodes[victim].signal(fault);
    const int before = asked;
    EXPECT_TRUE(eventually([&] { return asked > before + 40; }));
  }
  EXPECT_LE(cut, clients);
  EXPECT_FALSE(passes_victim());

  if (fault == SIGKILL) {
    nodes.kill(victim);
    nodes.restart(victim);
  } else {
    nodes[victim].signal(SIGCONT);
  }
  EXPECT_TRUE(eventually(passes_victim));
}

TEST_F(Failover, ASlowOriginIsNoDeadPeer) {
  Gate probed;
  origin.answer("/slow", [&](const Message&) {
    probed.wait();
    return fresh("late");
  });
  Nodes nodes({{"root"}, {"edge", "root"}}, {{"peer_timeout", "2s"}});
  auto client = nodes["edge"].begin_get(origin.url("/slow"));
  auto sent = nodes["edge"].statistic("coordination_bytes");
  for (int probes = 0; probes < 2; ++probes) {
    EXPECT_TRUE(eventually([&] { return nodes["edge"].statistic("coordination_bytes") > sent; }));
    sent = nodes["edge"].statistic("coordination_bytes");
  }
  probed.arrive();
  EXPECT_EQ(read_message(client).body, "late");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST(ClusterPurges, ReachEveryNodeBeforeTheyAreConfirmed) {
  Origin origin;
  origin.serve("*", fresh(feed()));
  Nodes nodes(Nodes::fork(), placing("everywhere"));
  nodes["left"].query(origin.url("/a"), "//title");
  nodes["left"].get(origin.url("/a"));
  nodes["left"].get(origin.url("/b"));
  EXPECT_EQ(nodes["right"].send("PURGE", origin.url("/a")).status(), 200);
  EXPECT_THAT(nodes.holders_of(origin.url("/a")), testing::IsEmpty());
  EXPECT_EQ(nodes.holders_of(origin.url("/b")).size(), 2);
}

TEST(ClusterPurges, ReachANodeThatWasAwayEvenOnItsDisk) {
  Origin origin;
  origin.serve("*", fresh("old"));
  const TempFolder disk;
  Nodes nodes({{"root"}, {"left", "root", 1, {"cache.dir=" + disk.path()}}, {"right", "root"}},
              {{"peer_timeout", "1s"}});
  for (const auto* path : {"/purged", "/kept"}) nodes["left"].get(origin.url(path));
  nodes["left"].stop();
  nodes.kill("left");

  origin.serve("*", fresh("new"));
  nodes["right"].send("PURGE", origin.url("/purged"));
  nodes.kill("root");
  nodes.restart("left");
  EXPECT_TRUE(eventually([&] { return nodes["left"].get(origin.url("/purged")).body == "new"; }));
  EXPECT_EQ(nodes["left"].get(origin.url("/kept")).body, "old");
}

}  // namespace

}  // namespace structcache::e2e
