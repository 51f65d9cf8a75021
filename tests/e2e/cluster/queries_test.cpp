#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

class ClusterQueries : public testing::Test {
 protected:
  ClusterQueries() { origin.serve("/feed.xml", fresh(feed())); }

  Origin origin;
  Nodes nodes{Nodes::chain(), placing("path")};
  Proxy& edge = nodes["edge"];
  const std::string url = origin.url("/feed.xml");
};

TEST_F(ClusterQueries, OnlyTheAnswerTravelsDown) {
  origin.serve("/feed.xml", fresh(feed("One", repeat("long ", 100'000))));
  EXPECT_EQ(edge.query(url, "//item[1]/title").body, "One\n");
  EXPECT_EQ(edge.query(url, "// item [1] / title").cache(), "hit");
  const auto other = edge.get(url, {"XPath: count(//item)", "Accept: application/json"});
  EXPECT_THAT(other.body, HasSubstr("[2]"));
  EXPECT_THAT(other.header("Cache-Status"),
              testing::MatchesRegex("root; hit.*derived, mid; fwd.*, edge; fwd.*"));
  EXPECT_EQ(origin.request_count(), 1);
  EXPECT_LT(nodes.total("peer_bytes"), 200);
}

TEST_F(ClusterQueries, ANodeThatHasTheDocumentAnswers) {
  nodes["mid"].get(url);
  EXPECT_THAT(edge.query(url, "//title").header("Cache-Status"), testing::StartsWith("mid; hit"));
}

TEST_F(ClusterQueries, AgeAddsUpOverTheHops) {
  origin.serve("/feed.xml", fresh(feed(), {"Age: 1000"}));
  for (const auto& reply :
       {edge.get(url), edge.query(url, "//title"), edge.query(url, "//title")}) {
    EXPECT_THAT(std::stoi(reply.header("Age")),
                testing::AllOf(testing::Ge(1000), testing::Lt(1100)));
  }
}

TEST_F(ClusterQueries, AStaleAnswerIsValidatedAllTheWay) {
  origin.serve("/feed.xml", stale(feed(), {"ETag: \"1\""}));
  edge.query(url, "//item[1]/title");
  origin.serve("/feed.xml", fresh(feed("One", "Changed")));
  const auto again = edge.query(url, "//item[1]/title");
  EXPECT_EQ(again.body, "One\n");
  EXPECT_THAT(again.header("Cache-Status"), HasSubstr("edge; fwd=stale; fwd-status=304"));
  EXPECT_EQ(edge.query(url, "//item[1]/title").cache(), "hit");
}

TEST_F(ClusterQueries, NewContentReplacesEveryAnswerOnItsWay) {
  edge.query(url, "//item[2]/title");
  origin.serve("/feed.xml", fresh(feed("New", "Newer")));
  EXPECT_EQ(edge.query(url, "//item[1]/title", {"Cache-Control: no-cache"}).body, "New\n");
  EXPECT_EQ(edge.query(url, "//item[2]/title").body, "Newer\n");
}

TEST_F(ClusterQueries, AConditionAppliesToTheAnswer) {
  const auto tag = edge.query(url, "//title").header("ETag");
  EXPECT_EQ(edge.query(url, "//title", {"If-None-Match: " + tag}).status(), 304);
  EXPECT_EQ(edge.query(url, "//title", {"Range: bytes=0-3"}).body, "News");
}

TEST_F(ClusterQueries, AnOrdinaryUrlIsForwardedAsItCame) {
  origin.serve("/index.php",
               fresh("<!DOCTYPE html><html><p>Home</html>", {"Content-Type: text/html"}));
  origin.serve("/index.php?/feeds/1", fresh("page"));
  origin.serve("/index.php?/no[xpath", fresh("another page"));
  EXPECT_EQ(edge.get(origin.url("/index.php?/no[xpath")).body, "another page");
  EXPECT_EQ(edge.get(origin.url("/index.php?/feeds/1")).body, "page");
}

TEST_F(ClusterQueries, AProblemReachesTheClientWithItsCause) {
  const auto invalid = edge.query(url, "//item[");
  EXPECT_EQ(invalid.status(), 400);
  EXPECT_THAT(invalid.header("Proxy-Status"), testing::StartsWith("root;"));
  origin.serve("/broken.xml", fresh("<a><b></a>"));
  EXPECT_THAT(edge.query(origin.url("/broken.xml"), "/a").detail(), HasSubstr("line 1"));
}

TEST_F(ClusterQueries, OneUsersAnswerReachesNoOther) {
  origin.answer("/feed.xml", [](const Message& request) {
    return fresh(feed(request.header("Authorization")));
  });
  for (const std::string user : {"alice", "bob"})
    EXPECT_EQ(edge.query(url, "//item[1]/title", {"Authorization: " + user}).body, user + "\n");
  origin.answer("/feed.xml", [](const Message& request) {
    return fresh(feed(request.header("Accept-Language")), {"Vary: Accept-Language"});
  });
  for (const std::string language : {"de", "fr", "de"}) {
    EXPECT_EQ(edge.query(url, "//item[1]/title", {"Accept-Language: " + language}).body,
              language + "\n");
  }
}

TEST_F(ClusterQueries, APurgeOfWhereARedirectLeadsTakesTheAnswers) {
  origin.serve("/old.xml", response_text(301, {"Location: /feed.xml"}));
  edge.query(origin.url("/old.xml"), "//item[1]/title");
  EXPECT_EQ(edge.query(origin.url("/old.xml"), "//item[1]/title").cache(), "hit");
  origin.serve("/feed.xml", fresh(feed("New")));
  nodes["root"].send("PURGE", url);
  EXPECT_EQ(edge.query(origin.url("/old.xml"), "//item[1]/title").body, "New\n");
}

TEST_F(ClusterQueries, AWriteDropsTheCopiesOnItsWay) {
  edge.query(url, "//item[1]/title");
  origin.serve("/feed.xml", fresh(feed("Written")));
  EXPECT_EQ(edge.send("POST", url, {}, "content").status(), 200);
  EXPECT_THAT(origin.last_request().header("Via"), HasSubstr("root"));
  EXPECT_EQ(edge.query(url, "//item[1]/title").body, "Written\n");
}

}  // namespace

}  // namespace structcache::e2e
