#include "tests/e2e/cluster/demand.hpp"
#include "tests/e2e/support/crowd.hpp"

namespace structcache::e2e {
namespace {

using testing::StartsWith;

// An edge under a root, without and with disks.
class PagesAtTheEdge : public testing::TestWithParam<bool> {
 protected:
  PagesAtTheEdge() { origin.serve("/feed.xml", fresh(made.xml)); }

  Nodes& start(const Arguments& settings = {}, const Arguments& of_root = {},
               const Arguments& of_edge = {}) {
    const std::vector<Nodes::Spec> specs = {{"root", "", 40, of_root},
                                            {"edge", "root", 1, of_edge}};
    return nodes.emplace(GetParam() ? with_disks(specs, disks) : specs, placing("path"), settings);
  }

  Proxy& edge() { return (*nodes)["edge"]; }

  // Each query is a new one.
  Message ask(const MadeFeed& expected, const Headers& headers = {}) {
    const auto number = asked++ % expected.queries();
    auto reply = edge().query(url, MadeFeed::query(number), headers);
    EXPECT_EQ(reply.body, expected.answer(number)) << reply.header("Cache-Status");
    return reply;
  }

  void bring_pages(std::size_t queries = 20) {
    const auto before = edge().statistic("documents_taken");
    for (std::size_t i = 0; i < queries; ++i) ask(made);
    ASSERT_TRUE(eventually([&] { return edge().statistic("documents_taken") > before; }));
  }

  // It answers conditions, and every use of its feed needs one.
  void serve_to_be_validated(const MadeFeed& feed, const std::string& tag) {
    origin.answer("/feed.xml", [&feed, tag](const Message& request) {
      const Headers headers = {"ETag: " + tag, "Cache-Control: no-cache"};
      return request.header("If-None-Match") == tag ? response_text(304, headers)
                                                    : response_text(200, headers, feed.xml);
    });
  }

  Origin origin;
  TempFolder disks;
  std::optional<Nodes> nodes;
  std::string url = origin.url("/feed.xml");
  const MadeFeed made{1, 60};
  const MadeFeed changed{2, 60};
  std::size_t asked = 0;
};

INSTANTIATE_TEST_SUITE_P(Kept, PagesAtTheEdge, testing::Bool(), [](const auto& has_disks) {
  return has_disks.param ? "OnDisk" : "InMemory";
});

TEST_P(PagesAtTheEdge, AFeedThatIsSeldomAskedSendsOnlyItsAnswers) {
  start();
  for (int i = 0; i < 6; ++i) ask(made);
  EXPECT_LT(edge().statistic("peer_bytes"), 3000);
  EXPECT_EQ(edge().statistic("documents_taken"), 0);
}

TEST_P(PagesAtTheEdge, AFeedThatIsAskedOnceSendsOnlyTheAnswerThoughNobodyKeepsIt) {
  start({}, {"cache.size=0", "cache.disk_size=1MiB"});
  ask(made);
  EXPECT_EQ(edge().statistic("peer_bytes"), made.answer(0).size());
}

TEST_P(PagesAtTheEdge, AfterAHundredQueriesItNeedsNoLink) {
  // The last is paged.
  for (const std::size_t items : {60, 3000, is_sanitized ? 100 : 10'000}) {
    const MadeFeed large(items, items);
    url = origin.url(fmt::format("/{}.xml", items));
    origin.serve(fmt::format("/{}.xml", items), fresh(large.xml));
    nodes.reset();
    start();
    for (asked = 0; asked < 100;) ask(large);
    edge().await_statistic("documents_taken", 1);
    EXPECT_LT(edge().statistic("peer_bytes"), large.xml.size() / 2 + 20'000);
    nodes->kill("root");
    const auto requests = origin.request_count();
    asked = large.queries() - 2;
    for (int i = 0; i < 2; ++i)
      EXPECT_THAT(ask(large).header("Cache-Status"), StartsWith("edge; hit"));
    EXPECT_EQ(origin.request_count(), requests);
  }
}

TEST_P(PagesAtTheEdge, APurgeAtTheRootTakesThem) {
  start();
  bring_pages();
  origin.serve("/feed.xml", fresh(changed.xml));
  EXPECT_EQ((*nodes)["root"].send("PURGE", url).status(), 200);
  asked = 0;
  for (int i = 0; i < 40; ++i) ask(changed);
}

TEST_P(PagesAtTheEdge, AWriteThatPassesTakesThem) {
  start();
  bring_pages();
  origin.serve("/feed.xml", fresh(changed.xml));
  edge().send("POST", url, {}, "content");
  ask(changed);
}

TEST_P(PagesAtTheEdge, TheyKeepTheirAge) {
  origin.serve("/feed.xml", fresh(made.xml, {"Age: 1000"}));
  start();
  bring_pages();
  const auto reply = ask(made);
  EXPECT_EQ(nodes_passed(reply), "edge");
  EXPECT_THAT(std::stoi(reply.header("Age")), testing::AllOf(testing::Ge(1000), testing::Lt(1100)));
}

TEST_P(PagesAtTheEdge, StaleOnesAreValidatedThoughTheRootHasNoCopy) {
  serve_to_be_validated(made, R"("1")");
  start({}, {"cache.size=8KiB", "cache.disk_size=1MiB"});
  // It may first get only the few pages that the root had room for.
  ASSERT_TRUE(eventually([&] {
    const auto last = fmt::format("(//description)[last()][{} > 0]", ++asked);
    return edge().query(url, last).header("Cache-Status").starts_with("edge; fwd=stale");
  }));
  const auto before = nodes->total("origin_bytes");
  for (int i = 0; i < 5; ++i)
    EXPECT_THAT(ask(made).header("Cache-Status"), StartsWith("edge; fwd=stale; fwd-status=304"));
  EXPECT_EQ(origin.last_request().header("If-None-Match"), R"("1")");
  EXPECT_EQ(nodes->total("origin_bytes"), before);

  serve_to_be_validated(changed, R"("2")");
  for (int i = 0; i < 40; ++i) ask(changed);
}

TEST_P(PagesAtTheEdge, AValidationMakesThemFreshAgain) {
  serve_to_be_validated(made, R"("1")");
  start();
  bring_pages();
  origin.serve("/feed.xml", response_text(304, {R"(ETag: "1")", "Cache-Control: max-age=3600"}));
  ask(made);
  EXPECT_THAT(ask(made).header("Cache-Status"), StartsWith("edge; hit"));
}

TEST_P(PagesAtTheEdge, AClientThatWantsValidationGetsNewContent) {
  origin.serve("/feed.xml", fresh(made.xml, {"Vary: Accept-Encoding"}));
  start();
  bring_pages();
  origin.serve("/feed.xml", fresh(changed.xml, {"Vary: Accept-Encoding"}));
  ask(changed, {"Cache-Control: no-cache"});
  asked = 0;
  for (int i = 0; i < 30; ++i) ask(changed);
}

TEST_P(PagesAtTheEdge, StaleOnesStandInForAnOriginThatFails) {
  origin.serve("/feed.xml",
               response_text(200, {"Cache-Control: max-age=0, stale-if-error=3600", R"(ETag: "1")"},
                             made.xml));
  start({}, {"cache.size=8KiB", "cache.disk_size=1MiB"});
  bring_pages();
  origin.serve("/feed.xml", response_text(503));
  ask(made);
  origin.stop();
  ask(made);
}

TEST_P(PagesAtTheEdge, TheyComeWithTheRedirectsThatLeadToThem) {
  origin.serve("/old.xml",
               response_text(301, {"Location: /feed.xml", "Cache-Control: max-age=3600"}, "Moved"));
  const auto destination = std::exchange(url, origin.url("/old.xml"));
  start();
  bring_pages();
  EXPECT_EQ(nodes_passed(ask(made)), "edge");
  EXPECT_EQ(edge().get(url).body, "Moved");
  origin.serve("/feed.xml", fresh(changed.xml));
  (*nodes)["root"].send("PURGE", destination);
  ask(changed);
}

TEST_P(PagesAtTheEdge, AShieldedFeedIsStillFetchedOnce) {
  origin.serve("/feed.xml", response_text(200, {"Cache-Control: no-cache"}, made.xml));
  start({R"(cache.rules=[{"match": "*", "shield": "1h"}])"});
  bring_pages();
  EXPECT_THAT(ask(made).header("Cache-Status"), StartsWith("edge; hit"));
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_P(PagesAtTheEdge, OneUsersDocumentNeverComes) {
  origin.answer("/feed.xml", [&](const Message& request) {
    return fresh(request.header("Authorization") == "alice" ? made.xml : changed.xml);
  });
  start();
  for (int i = 0; i < 70; ++i) ask(made, {"Authorization: alice"});
  ask(changed, {"Authorization: bob"});
  EXPECT_EQ(edge().statistic("documents_taken"), 0);
}

TEST_P(PagesAtTheEdge, EachVariantHasItsOwn) {
  origin.answer("/feed.xml", [&](const Message& request) {
    return fresh(request.has("Accept-Language") ? changed.xml : made.xml,
                 {"Vary: Accept-Language"});
  });
  start();
  bring_pages();
  for (int i = 0; i < 40; ++i) {
    ask(changed, {"Accept-Language: de"});
    ask(made);
  }
}

TEST_P(PagesAtTheEdge, ANodeThatReadsDocumentsOtherwiseTakesNone) {
  start({}, {}, {"xml.strict=true"});
  for (int i = 0; i < 70; ++i) ask(made);
  EXPECT_EQ(edge().statistic("documents_taken"), 0);
}

TEST(PagesOnDisk, AnEdgeAnswersFromThemAfterARestart) {
  Origin origin;
  const MadeFeed made(1, 60);
  origin.serve("/feed.xml", fresh(made.xml));
  const TempFolder disks;
  Nodes nodes(with_disks({{"root"}, {"edge", "root"}}, disks), placing("path"));
  for (std::size_t i = 0; i < 20; ++i)
    nodes["edge"].query(origin.url("/feed.xml"), MadeFeed::query(i));
  nodes["edge"].await_statistic("disk_page_files", 1);
  nodes["edge"].stop();
  nodes.restart("edge");
  const auto reply = nodes["edge"].query(origin.url("/feed.xml"), MadeFeed::query(99));
  EXPECT_EQ(reply.body, made.answer(99));
  EXPECT_THAT(reply.header("Cache-Status"), StartsWith("edge; hit"));
}

class PagesUnder : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Each, PagesUnder,
                         testing::Values("path", "greedy", "hierarchical-greedy-dual"),
                         [](const auto& mode) {
                           return mode.param.substr(0, mode.param.find('-'));
                         });

// Every item of a version names it, so an answer from two would show.
TEST_P(PagesUnder, ChangesPurgesAndFaultsNeverGiveAMixedOrPurgedAnswer) {
  constexpr std::size_t feeds = 12;
  std::array<std::atomic<int>, feeds> served{};
  std::array<std::atomic<int>, feeds> purged{};
  Origin origin;
  for (std::size_t feed = 0; feed < feeds; ++feed) {
    origin.answer(
        fmt::format("/{}", feed), [&, feed, filler = MadeFeed(feed, 30)](const Message& request) {
          const int version = served.at(feed);
          const auto tag = fmt::format(R"("{}")", version);
          const Headers headers = {"ETag: " + tag, feed % 3 == 0 ? "Cache-Control: max-age=1"
                                                                 : "Cache-Control: max-age=3600"};
          if (request.header("If-None-Match") == tag) return response_text(304, headers);
          std::string xml = "<f>";
          for (const auto& text : filler.descriptions)
            xml += fmt::format(R"(<i v="{0}"><d>{1}</d><w>{0}</w></i>)", version, text);
          return response_text(200, headers, xml + "</f>");
        });
  }
  const TempFolder disks;
  auto specs = with_disks(one_two_four_at(40), disks);
  specs[0].settings.clear();
  specs[3].settings.clear();
  Nodes nodes(specs, {{"placement", GetParam()}, {"epoch", "200ms"}, {"peer_timeout", "1s"}},
              {"cache.size=64KiB", "log.access=off"});

  std::atomic<bool> is_over = false;
  const std::array<const Proxy*, 3> edges = {&nodes["edge1"], &nodes["edge2"], &nodes["edge3"]};
  const auto ask = [&](int client) {
    std::mt19937 random(client);
    auto popularity = zipf(feeds, 0.8);
    while (!is_over) {
      const auto feed = popularity(random);
      const int oldest = purged.at(feed);
      const auto reply = edges.at(client % edges.size())
                             ->query(origin.url(fmt::format("/{}", feed)),
                                     fmt::format("concat(/f/i[{}]/@v, ' ', /f/i[{}]/w)",
                                                 1 + random() % 30, 1 + random() % 30));
      if (!reply.is_whole) continue;
      ASSERT_EQ(reply.status(), 200) << reply.body;
      const int version = std::stoi(reply.body);
      ASSERT_EQ(reply.body, fmt::format("{0} {0}\n", version));
      ASSERT_GE(version, oldest) << feed << reply.header("Cache-Status");
    }
  };
  const auto change_some = [&](std::size_t first) {
    for (auto feed = first; feed < first + 4; ++feed) {
      const auto taken = nodes["edge1"].statistic("requests");
      eventually([&] { return nodes["edge1"].statistic("requests") > taken + 40; });
      const int version = ++served.at(feed % feeds);
      nodes["edge4"].send("PURGE", origin.url(fmt::format("/{}", feed % feeds)));
      purged.at(feed % feeds) = version;
    }
  };
  at_once(5, [&](int client) {
    if (client > 0) {
      ask(client);
      return;
    }
    const std::shared_ptr<void> ends(nullptr, [&](void*) { is_over = true; });
    change_some(0);
    nodes["mid1"].signal(SIGSTOP);
    ++served[0];
    nodes["edge4"].send("PURGE", origin.url("/0"));
    purged[0] = served[0].load();
    nodes["mid1"].signal(SIGCONT);
    change_some(1);
    nodes.kill("mid2");
    change_some(0);
    nodes.restart("mid2");
    nodes.kill("root");
    change_some(2);
    nodes.restart("root");
    change_some(0);
  });
  EXPECT_GT(nodes.total("documents_taken"), 0);
}

}  // namespace
}  // namespace structcache::e2e
