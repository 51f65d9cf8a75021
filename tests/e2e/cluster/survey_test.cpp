#include "tests/e2e/cluster/front.hpp"
#include "tests/e2e/queries/feed.hpp"

namespace structcache::e2e {
namespace {

nlohmann::json copies_of(const Proxy& node, const std::string& url) {
  return call_api(node, "/api/copies?url=" + percent_encode(url));
}

TEST(ClusterSurvey, CountsARequestOnceHoweverManyNodesItPasses) {
  Origin origin;
  origin.serve("*", fresh("body", {"Cache-Status: elsewhere; hit"}));
  Nodes nodes(Nodes::chain(), placing("leave-copy-down"));
  // From the origin, then from each node in turn.
  for (int i = 0; i < 4; ++i) nodes["edge"].get(origin.url("/"));
  nodes["edge"].await_statistic("hits", 1);
  nodes["edge"].await_statistic("cluster_hits", 3);
  nodes["mid"].await_statistic("hits", 1);

  const auto cluster = call_api(nodes["root"], "/api/cluster").at("nodes");
  const auto& edge = cluster.at(2).at("traffic");
  EXPECT_EQ(edge.at("hits"), 1);
  EXPECT_EQ(edge.at("cluster_hits"), 3);
  const auto& mid = cluster.at(1).at("traffic");
  // Joining has made some requests too.
  EXPECT_EQ(mid.at("requests").get<int>() - mid.at("client_requests").get<int>(), 3);
  EXPECT_EQ(mid.at("cluster_hits"), 0);
  EXPECT_EQ(cluster.at(0).at("traffic").at("origin_bytes"), 4);
}

TEST(ClusterSurvey, FindsBodiesInMemoryAndOnDisk) {
  Origin origin;
  origin.serve("*", fresh("body"));
  const TempFolder disk;
  Nodes nodes({{"root", "", 1, {"cache.dir=" + disk.path()}},
               {"left", "root"},
               {"right", "root"},
               {"gone", "root"}},
              placing("everywhere"));
  nodes["left"].get(origin.url("/a"));
  nodes["root"].await_statistic("disk_entries", 1);
  nodes.kill("gone");

  const auto copies = copies_of(nodes["right"], origin.url("/a"));
  EXPECT_EQ(copies.at("content_bytes"), 4);
  std::vector<std::string> bodies;
  for (const auto& node : copies.at("nodes")) {
    bodies.push_back(node.at("memory").is_null() ? "unknown"
                                                 : node.at("memory").at("body_bytes").dump() + " " +
                                                       node.at("disk").at("body_bytes").dump());
  }
  EXPECT_THAT(bodies, testing::ElementsAre("4 4", "4 null", "null null", "unknown"));
  EXPECT_EQ(nodes["root"].statistic("disk_hits"), 0);
}

TEST(ClusterSurvey, FindsPagesAndAnswers) {
  Origin origin;
  origin.serve("*", fresh(feed()));
  const TempFolder disk;
  Nodes nodes({{"root", "", 1, {"cache.dir=" + disk.path()}}, {"edge", "root"}},
              placing("everywhere"));
  nodes["edge"].query(origin.url("/feed"), "//title");
  nodes["root"].await_statistic("disk_page_files", 1);

  const auto copies = copies_of(nodes["edge"], origin.url("/feed?//item"));
  EXPECT_EQ(copies.at("url"), origin.url("/feed"));
  EXPECT_EQ(copies.at("content_bytes"), feed().size());
  const auto& root = copies.at("nodes").at(0);
  EXPECT_EQ(root.at("memory").at("page_share"), 1);
  EXPECT_GT(root.at("disk").at("page_bytes"), 0);
  EXPECT_EQ(copies.at("nodes").at(1).at("memory").at("answers"), 1);
}

TEST(ClusterSurvey, APeerThatRefusesANewerMessageIsNotTakenForDown) {
  RootBehindFront pair;
  ASSERT_TRUE(pair.root_tells_its_copies());
  pair.front.serve("/.structcache/copies", response_text(400));
  EXPECT_FALSE(pair.root_tells_its_copies());
  EXPECT_THAT(pair.edge->stop(), Not(HasSubstr("skipping peer")));
}

TEST_F(FeedTest, ALoneNodeTellsItsOwnCopies) {
  proxy.get(url);
  proxy.await_statistic("cache_entries", 1);
  const auto nodes = copies_of(proxy, url).at("nodes");
  ASSERT_EQ(nodes.size(), 1);
  EXPECT_EQ(nodes.at(0).at("memory").at("body_bytes"), feed().size());
  EXPECT_THAT(call_api(proxy, "/api/copies").at("detail").dump(), HasSubstr("url"));
}

}  // namespace
}  // namespace structcache::e2e
