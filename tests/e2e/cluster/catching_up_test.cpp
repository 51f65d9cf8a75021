#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"

namespace structcache::e2e {
namespace {

// A root, and an edge with a disk that the root cannot reach. The edge has stored "old", and was
// away for a purge of it.
class StartingNode : public testing::Test {
 protected:
  StartingNode() {
    nowhere.stop();
    origin.serve("*", fresh("old"));
    const Proxy edge(edge_settings("20s"));
    for (const auto* path : {"/purged", "/kept"}) edge.get(origin.url(path));
    edge.await_statistic("disk_entries", 2);
    origin.serve("*", fresh("new"));
  }

  Arguments member(const std::string& name, const std::string& root_address) const {
    const nlohmann::json nodes = {
        {{"name", "root"}, {"address", root_address}},
        {{"name", "edge"}, {"address", nowhere.authority()}, {"parent", "root"}}};
    return {"node=" + name, "cluster.secret=ours", "cluster.placement=everywhere",
            "cluster.nodes=" + nodes.dump()};
  }

  Arguments edge_settings(const std::string& peer_timeout) const {
    auto settings = member("edge", fmt::format("127.0.0.1:{}", root.port()));
    settings.insert(settings.end(),
                    {"cache.dir=" + disk.path(), "cluster.peer_timeout=" + peer_timeout});
    return settings;
  }

  void purge_and_freeze_root() {
    const auto purged = call_api(root, "/api/purge", {{"url", origin.url("/purged")}});
    ASSERT_EQ(purged.at("nodes_away"), nlohmann::json{"edge"});
    root.signal(SIGSTOP);
  }

  void TearDown() override { root.signal(SIGCONT); }

  Origin origin;
  Origin nowhere;
  TempFolder disk;
  Proxy root{member("root", "root.invalid:1")};
};

TEST_F(StartingNode, ServesNothingFromDiskUntilItHasCaughtUp) {
  purge_and_freeze_root();
  const Proxy edge(edge_settings("20s"));
  auto client = edge.begin_get(origin.url("/purged"));
  edge.await_statistic("connections", 1);
  root.signal(SIGCONT);
  EXPECT_EQ(read_message(client).body, "new");
  EXPECT_EQ(edge.get(origin.url("/kept")).body, "old");
  edge.await_statistic("disk_hits", 1);
}

TEST_F(StartingNode, ServesInTheEndIfNoPeerIsInReach) {
  purge_and_freeze_root();
  EXPECT_EQ(Proxy(edge_settings("200ms")).get(origin.url("/kept")).body, "old");
}

TEST_F(StartingNode, CanBeStoppedWhileItWaits) {
  purge_and_freeze_root();
  Proxy edge(edge_settings("1h"));
  auto client = edge.begin_get(origin.url("/purged"));
  edge.await_statistic("connections", 1);
  edge.stop();
  EXPECT_NE(read_message(client).status(), 200);
}

TEST(ThawedNode, ServesNothingThatWasPurgedWhileItWasFrozen) {
  Origin origin;
  origin.serve("*", fresh(feed("old")));
  const TempFolder disk;
  Nodes nodes({{"root"}, {"left", "root", 1, {"cache.dir=" + disk.path()}}, {"right", "root"}},
              {{"peer_timeout", "3s"}, {"placement", "everywhere"}});
  auto& left = nodes["left"];
  const auto query = origin.url("/purged?//item[1]/title");
  for (const auto& url : {origin.url("/kept"), origin.url("/purged"), query}) left.get(url);
  // Requests on connections that are open already get ahead of the purge's own message.
  std::vector<Socket> clients;
  for (int i = 0; i < 6; ++i) {
    read_message(clients.emplace_back(left.begin_get(i % 2 == 0 ? query : origin.url("/purged"))));
  }

  // So only `right` will know.
  nodes.kill("root");
  left.signal(SIGSTOP);
  origin.serve("*", fresh(feed("new")));
  const auto purged = call_api(nodes["right"], "/api/purge", {{"url", origin.url("/purged")}});
  EXPECT_THAT(purged.at("nodes_away"), testing::UnorderedElementsAre("left", "root"));
  for (std::size_t i = 0; i < clients.size(); ++i)
    clients[i].send(request_text("GET", i % 2 == 0 ? query : origin.url("/purged")));
  left.signal(SIGCONT);

  for (auto& client : clients) EXPECT_THAT(read_message(client).body, HasSubstr(">new<"));
  EXPECT_EQ(left.get(origin.url("/kept")).body, feed("old"));
}

}  // namespace
}  // namespace structcache::e2e
