// Clusters of this build and of the binary that STRUCTCACHE_RELEASED_BINARY names.

#include <random>

#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/cluster/front.hpp"

namespace structcache::e2e {
namespace {

class MixedVersions : public testing::Test {
 protected:
  static constexpr int documents = 24;
  static constexpr int items = 30;

  void SetUp() override {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment
    const char* binary = std::getenv("STRUCTCACHE_RELEASED_BINARY");
    if (binary == nullptr) GTEST_SKIP() << "set STRUCTCACHE_RELEASED_BINARY";
    released = {"sh", "-c", R"(shift; exec "$0" "$@")", binary};
    origin.answer("*", [this](const Message& request) {
      return fresh(body_of(std::stoi(request.target().substr(1))),
                   {"Content-Type: application/xml"});
    });
  }

  std::string url_of(int document) const { return origin.url(fmt::format("/{}", document)); }
  std::string title_of(int document, int item) const {
    return fmt::format("{} of {} in edition {}", item, document, editions.at(document).load());
  }
  std::string body_of(int document) const {
    std::minstd_rand text(document + 1);
    std::string body = "<feed>";
    for (int item = 1; item <= items; ++item) {
      body += "<item><title>" + title_of(document, item) + "</title><text>";
      for (int word = 0; word < 50; ++word) body += fmt::format("{:x} ", text());
      body += "</text></item>";
    }
    return body + "</feed>";
  }

  // Asks for objects and answers at any node, and now and then changes and purges a document.
  void use(Nodes& nodes, const std::vector<Nodes::Spec>& specs, int requests) {
    const auto below = [&](std::size_t count) { return static_cast<int>(random() % count); };
    for (int i = 0; i < requests; ++i) {
      auto& node = nodes[specs.at(below(specs.size())).name];
      const int document = below(1 + below(documents));
      const int item = 1 + below(items);
      if (i % 40 == 39) {
        ++editions.at(document);
        ASSERT_THAT(call_api(node, "/api/purge", {{"url", url_of(document)}}).at("nodes_away"),
                    testing::IsEmpty());
      } else if (document % 3 == 0 && i % 4 != 0) {
        ASSERT_EQ(node.get(url_of(document)).body, body_of(document));
      } else {
        ASSERT_EQ(node.query(url_of(document), fmt::format("/feed/item[{}]/title", item)).body,
                  title_of(document, item) + "\n");
      }
    }
  }

  Arguments released;
  std::array<std::atomic<int>, documents> editions{};
  std::minstd_rand random{1};
  Origin origin;
};

class MixedVersionsByMode : public MixedVersions,
                            public testing::WithParamInterface<std::tuple<std::string, bool>> {};

INSTANTIATE_TEST_SUITE_P(Under, MixedVersionsByMode,
                         testing::Combine(testing::Values("path", "tree", "greedy", "amortized",
                                                          "hierarchical-greedy-dual", "everywhere",
                                                          "leave-copy-down"),
                                          testing::Bool()),
                         [](const auto& mix) {
                           auto name = std::get<0>(mix.param);
                           std::ranges::replace(name, '-', '_');
                           return name + (std::get<1>(mix.param) ? "_released_root" : "_new_root");
                         });

TEST_P(MixedVersionsByMode, RepliesAreRightAndPurgesReachAll) {
  const auto& [placement, is_root_released] = GetParam();
  auto specs = Nodes::one_two_four();
  specs.front().link_cost = 16;
  // Each version is then the parent, the child and the sibling of each.
  for (std::size_t i = 0; i < specs.size(); ++i) {
    if ((i % 2 == 0) == is_root_released) specs[i].launcher = released;
  }
  Nodes nodes(specs, placing(placement), {"cache.size=120000"});
  use(nodes, specs, 1500);
  EXPECT_GT(nodes.total("peer_bytes"), 0);
  EXPECT_EQ(nodes.total("failovers"), 0);

  call_api(nodes["edge1"], "/api/purge", {{"prefix", "http"}});
  for (int document = 0; document < documents; ++document)
    EXPECT_THAT(nodes.holders_of(url_of(document)), testing::IsEmpty());
}

TEST_F(MixedVersions, AClusterIsUpgradedAndDowngradedNodeByNode) {
  auto specs = Nodes::chain();
  const TempFolder disks;
  for (auto& spec : specs) {
    spec.launcher = released;
    spec.settings = {"cache.dir=" + disks.path(spec.name)};
  }
  Nodes nodes(specs, placing("path"), {"cache.size=120000"});
  for (const auto& launcher : {Arguments(), released}) {
    for (const auto* name : {"mid", "edge", "root"}) {
      nodes.replace(name, launcher);
      use(nodes, specs, 200);
      EXPECT_EQ(nodes_passed(nodes["edge"].get(url_of(0), {"Cache-Control: no-cache"})),
                "root mid edge");
    }
  }
}

TEST_F(MixedVersions, ASurveyLeavesOutAReleasedNodeAndKeepsItUp) {
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("everywhere"));
  const auto copies_at_root = [&] {
    return call_api(nodes["edge"], "/api/copies?url=" + url_of(0)).at("nodes").at(0).at("memory");
  };
  EXPECT_FALSE(copies_at_root().is_null());
  nodes.replace("root", released);
  EXPECT_TRUE(copies_at_root().is_null());
  for (const auto* name : {"root", "edge"}) {
    const auto cluster = call_api(nodes[name], "/api/cluster");
    for (const auto& node : cluster.at("nodes")) EXPECT_EQ(node.at("is_up"), true);
  }
}

TEST_F(MixedVersions, AnUnannouncedDowngradeFailsNoRequest) {
  RootBehindFront pair;
  const Proxy older(pair.member("root"), released);
  const auto route = [&] {
    const auto reply = pair.edge->get(url_of(0), {"Cache-Control: no-cache"});
    EXPECT_EQ(reply.body, body_of(0));
    return nodes_passed(reply);
  };
  EXPECT_EQ(route(), "root edge");
  pair.port_behind = older.port();
  EXPECT_TRUE(eventually([&] { return route() == "root edge"; }));
  pair.port_behind = pair.root.port();
  EXPECT_EQ(route(), "root edge");
  ASSERT_TRUE(pair.root_tells_its_copies());
  pair.port_behind = older.port();
  EXPECT_FALSE(pair.root_tells_its_copies());
  EXPECT_EQ(route(), "root edge");
  EXPECT_THAT(pair.edge->stop(), Not(HasSubstr("skipping peer")));
}

TEST_F(MixedVersions, WhatAReleasedParentCannotEvaluateIsAnsweredAllTheSame) {
  origin.serve("/titles.xml", fresh(feed()));
  const auto titles = origin.url("/titles.xml");
  Nodes nodes({{"root", "", 1, {}, released}, {"edge", "root"}}, placing("path"));
  const auto& edge = nodes["edge"];
  EXPECT_EQ(edge.query(titles, "upper-case(//item[2])").body, "TWO\n");
  EXPECT_EQ(edge.get(call_target(titles, titles_call)).body, titles_answer);
  EXPECT_EQ(edge.statistic("failovers"), 0);
}

TEST_F(MixedVersions, ATunnelPassesByAReleasedNode) {
  const Arguments up_the_tree = {"cluster.tunnels=parent"};
  Nodes nodes({{"root"}, {"mid", "root", 1, {}, released}, {"edge", "mid", 1, up_the_tree}},
              placing("path"), {R"(access.connect_ports=["1024-65535"])"});
  const auto carriers = [&] {
    auto client = nodes["edge"].connect();
    client.send(request_text("CONNECT", origin.authority()) + request_text("GET", "/1"));
    const auto reply = read_head(client);
    EXPECT_EQ(read_message(client).body, body_of(1));
    return nodes_passed(reply);
  };
  EXPECT_EQ(carriers(), "root edge");
  nodes.replace("root", released);
  EXPECT_EQ(carriers(), "edge");

  origin.serve("/chat", response_text(101, {"Connection: Upgrade", "Upgrade: chat"}, "hello"));
  auto client =
      nodes["edge"].begin_get(origin.url("/chat"), {"Connection: Upgrade", "Upgrade: chat"});
  EXPECT_EQ(nodes_passed(read_head(client)), "mid edge");
  EXPECT_EQ(client.read(5), "hello");
}

}  // namespace
}  // namespace structcache::e2e
