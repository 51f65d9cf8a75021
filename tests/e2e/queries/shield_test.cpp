#include <random>

#include <fmt/format.h>

#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/crowd.hpp"

namespace structcache::e2e {
namespace {

std::string shield_of(const std::string& interval) {
  return R"(cache.rules=[{"match": "/*", "shield": ")" + interval + R"("}])";
}

class Shield : public testing::Test {
 protected:
  Shield() { origin.serve("/feed.xml", response_text(200, {}, feed())); }
  ~Shield() override { origin.stop(); }

  // Queries until the origin has been asked again, and checks that each gets this answer at once.
  void expect_through_a_refresh(const Proxy& proxy, const std::string& answer) {
    const auto before = origin.request_count();
    EXPECT_TRUE(eventually([&] {
      const auto reply = proxy.query(url, "//item[1]");
      EXPECT_EQ(reply.body, answer);
      EXPECT_THAT(reply.header("Cache-Status"), HasSubstr("; hit"));
      return origin.request_count() > before + 1;
    }));
  }

  Origin origin;
  const std::string url = origin.url("/feed.xml");
};

TEST_F(Shield, AThousandQueriesFromAHundredAgentsCostOneRequest) {
  const Proxy proxy({shield_of("1h")});
  const std::vector<Headers> origins = {
      {"Set-Cookie: cdn=1", "Cache-Control: max-age=300"},
      {"Cache-Control: private, max-age=0"},
      {"Cache-Control: no-store, no-cache", "Pragma: no-cache", "Expires: 0"},
      {"Vary: User-Agent, *"},
      {"Age: 99999", "Cache-Control: max-age=1, must-revalidate"},
      {}};
  for (std::size_t kind = 0; kind <= origins.size(); ++kind) {
    const auto path = fmt::format("/{}.xml", kind);
    const bool redirects = kind == origins.size();
    origin.serve(path, redirects ? response_text(302, {"Location: /feed.xml"})
                                 : response_text(200, origins[kind], feed()));
    const auto before = origin.request_count();
    at_once(100, [&](int agent) {
      auto client = proxy.connect();
      for (int i = 0; i < 10; ++i) {
        client.send(
            request_text("GET", origin.url(fmt::format("{}?count(//item)+{}", path, i)),
                         {"Accept: text/plain", fmt::format("User-Agent: phone {}", agent),
                          fmt::format("Cookie: user={}", agent), "Cache-Control: no-cache"}));
        const auto reply = read_message(client);
        ASSERT_EQ(reply.body, std::to_string(2 + i) + "\n");
        ASSERT_FALSE(reply.has("Set-Cookie"));
      }
    });
    EXPECT_EQ(origin.request_count() - before, redirects ? 2 : 1) << kind;
  }
}

TEST_F(Shield, TheOriginSeesNothingOfAnyClient) {
  const Proxy proxy({shield_of("1h"), "upstream.user_agent=reader/1"});
  const auto reply =
      proxy.query(url, "//item[1]",
                  {"User-Agent: phone", "Cookie: a=b", "X-Api-Key: k", "Accept-Language: de",
                   "Via: 1.1 home", "CDN-Loop: cdn", "Referer: http://site.invalid/"});
  EXPECT_THAT(origin.last_request().headers,
              testing::UnorderedElementsAre("Host: " + origin.authority(), "User-Agent: reader/1",
                                            testing::StartsWith("Accept: application/xml"),
                                            testing::StartsWith("Accept-Encoding: gzip"),
                                            testing::StartsWith("CDN-Loop: structcache; id=")));
  EXPECT_EQ(reply.header("Cache-Control"), "max-age=3600");
  EXPECT_THAT(reply.header("Vary"), HasSubstr("Authorization"));
}

TEST_F(Shield, ASourceThatWantsItsCookieBackCostsOneChain) {
  const Proxy proxy({shield_of("1h")});
  origin.answer("/feed.xml", [](const Message& request) {
    return request.header("Cookie") == "seen=1"
               ? response_text(200, {}, feed())
               : response_text(302, {"Location: /feed.xml", "Set-Cookie: seen=1"});
  });
  at_once(50, [&](int) { EXPECT_EQ(proxy.query(url, "//item[1]").body, "One\n"); });
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(Shield, TheOriginIsAskedOncePerIntervalAndConditionally) {
  const Proxy proxy({shield_of("500ms")});
  std::mutex mutex;
  std::vector<std::chrono::steady_clock::time_point> times;
  origin.answer("/feed.xml", [&](const Message& request) {
    const std::scoped_lock lock(mutex);
    times.push_back(std::chrono::steady_clock::now());
    EXPECT_EQ(request.has("If-None-Match"), times.size() > 1);
    return times.size() > 1 ? response_text(304) : response_text(200, {"ETag: \"a\""}, feed());
  });
  proxy.query(url, "//item[1]");
  at_once(4, [&](int) { expect_through_a_refresh(proxy, "One\n"); });
  origin.stop();
  for (std::size_t i = 1; i < times.size(); ++i)
    EXPECT_GT(times[i] - times[i - 1], std::chrono::milliseconds(480));
}

TEST_F(Shield, ALongerLifetimeOfTheOriginCounts) {
  const Proxy proxy({shield_of("1ms")});
  origin.serve("/feed.xml", response_text(200, {"Cache-Control: private, max-age=900"}, feed()));
  for (int i = 0; i < 20; ++i)
    EXPECT_EQ(proxy.query(url, "//item[1]").header("Cache-Control"), "max-age=900");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Shield, NoClientWaitsForASlowOrigin) {
  const Proxy proxy({shield_of("1ms")});
  proxy.query(url, "//item[1]");
  Gate release;
  origin.answer("/feed.xml", [&](const Message&) {
    release.wait();
    return response_text(200, {}, feed("New"));
  });
  ASSERT_TRUE(eventually([&] {
    return proxy.query(url, "//item[1]").body == "One\n" && origin.request_count() == 2;
  }));
  for (int i = 0; i < 20; ++i) {
    const auto reply =
        proxy.query(url, fmt::format("//item[1][{} >= 0]", i), {"Cache-Control: no-cache"});
    EXPECT_EQ(reply.body, "One\n");
    EXPECT_THAT(reply.header("Cache-Status"), HasSubstr("hit; ttl=-"));
    EXPECT_TRUE(reply.has("Age"));
  }
  EXPECT_EQ(origin.request_count(), 2);
  release.arrive();
  EXPECT_TRUE(eventually([&] { return proxy.query(url, "//item[1]").body == "New\n"; }));
  origin.stop();
}

TEST_F(Shield, NoClientSeesAFailure) {
  const TempFolder folder;
  const Proxy proxy({shield_of("20ms"), "cache.dir=" + folder.path()});
  proxy.query(url, "//item[1]");
  origin.serve("/maintenance", fresh("<html><p>Back soon</p></html>", {"Content-Type: text/html"}));
  const std::vector<std::string> failures = {
      response_text(429),
      response_text(500),
      response_text(404),
      response_text(200, {}, ""),
      response_text(200, {}, "<rss><channel>"),
      response_text(200, {}, "<!DOCTYPE html><html>Back soon"),
      response_text(302, {"Location: /maintenance"}),
      "no HTTP\r\n\r\n"};
  for (const auto& failure : failures) {
    SCOPED_TRACE(failure);
    origin.serve("/feed.xml", failure);
    expect_through_a_refresh(proxy, "One\n");
  }
  origin.serve("/feed.xml", response_text(200, {}, feed("Back")));
  EXPECT_TRUE(eventually([&] { return proxy.query(url, "//item[1]").body == "Back\n"; }));
}

TEST_F(Shield, AFailureIsNotRetriedWithinTheIntervalUnlessItIsPurged) {
  const Proxy proxy({shield_of("1h")});
  proxy.query(url, "//item[1]");
  proxy.send("PURGE", url);
  origin.serve("/feed.xml", response_text(500));
  for (int i = 0; i < 10; ++i) EXPECT_EQ(proxy.query(url, "//item[1]").status(), 502);
  EXPECT_TRUE(proxy.query(url, "//item[1]").has("Retry-After"));
  EXPECT_EQ(origin.request_count(), 2);

  origin.serve("/feed.xml", response_text(200, {}, feed("Back")));
  proxy.send("PURGE", url);
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "Back\n");
}

TEST_F(Shield, AnOldCopyIsUsedOnlyForShieldStale) {
  const Proxy proxy({shield_of("1ms"), "cache.shield_stale=200ms"});
  proxy.query(url, "//item[1]");
  origin.serve("/feed.xml", response_text(500));
  EXPECT_TRUE(eventually([&] { return proxy.query(url, "//item[1]").status() == 502; }));
}

TEST_F(Shield, TheSameBytesAreNotParsedAgain) {
  const Proxy proxy({shield_of("20ms")});
  // Each parse would ask for this DTD.
  origin.serve("/feed.xml", response_text(200, {}, "<!DOCTYPE rss SYSTEM 'rss.dtd'>" + feed()));
  origin.serve("/rss.dtd", response_text(200, {}, "<!ENTITY a 'b'>"));
  proxy.query(url, "//item[1]");
  expect_through_a_refresh(proxy, "One\n");
  expect_through_a_refresh(proxy, "One\n");
  EXPECT_EQ(std::ranges::count(origin.requests(), "/rss.dtd", &Message::target), 1);
}

TEST_F(Shield, AtMostFourFetchesRunAgainstOneOrigin) {
  const Proxy proxy({shield_of("1h")});
  std::atomic<int> running = 0;
  Gate four(4);
  origin.script("*", [&](Message&, Socket& socket) {
    EXPECT_LE(++running, 4);
    const auto response = response_text(200, {}, feed());
    socket.send(response.substr(0, response.size() - 1));
    four.arrive();
    four.wait();
    --running;
    socket.send(">");
  });
  at_once(30, [&](int i) {
    EXPECT_EQ(proxy.query(origin.url(fmt::format("/{}", i)), "//item[1]").body, "One\n");
  });
}

TEST_F(Shield, ShieldedAndOrdinaryCopiesNeverStandInForEachOther) {
  origin.answer("/feed.xml", [](const Message& request) {
    const auto user = request.header("Authorization") + request.header("Cookie");
    return response_text(200, {"Cache-Control: private, max-age=60", "Set-Cookie: for=" + user},
                         feed("For " + user));
  });
  const TempFolder folders;
  const auto on_disk = [&](const std::string& name) {
    return Arguments{"cache.dir=" + folders.path(name)};
  };
  Nodes nodes({{"root", "", 1, on_disk("root")}, {"edge", "root", 1, on_disk("edge")}},
              placing("everywhere"), {shield_of("1h")});
  for (const auto* name : {"edge", "root", "edge"}) {
    const auto& proxy = nodes[name];
    EXPECT_EQ(proxy.query(url, "//item[1]", {"Authorization: alice"}).body, "For alice\n");
    const auto shielded = proxy.query(url, "//item[1]", {"Cookie: bob"});
    EXPECT_EQ(shielded.body, "For \n");
    EXPECT_FALSE(shielded.has("Set-Cookie"));
    EXPECT_EQ(proxy.get(url, {"Cookie: carol"}).body, feed("For carol"));
    EXPECT_EQ(proxy.query(url, "//item[1]", {"Authorization: dave"}).body, "For dave\n");
  }
  EXPECT_EQ(origin.request_count(), 3 * 3 + 1);

  for (const auto* name : {"edge", "root"}) nodes[name].stop();
  for (const auto& file : std::filesystem::recursive_directory_iterator(folders.path())) {
    if (!file.is_regular_file()) continue;
    for (const auto* secret : {"alice", "bob", "carol", "dave", "Set-Cookie"})
      EXPECT_EQ(read_file(file).find(secret), std::string::npos) << secret << " in " << file;
  }
}

TEST_F(Shield, ACopyOutlastsARestartAndAPurgeDropsBothKinds) {
  const TempFolder folder;
  const Arguments settings = {shield_of("1h"), "cache.dir=" + folder.path()};
  origin.serve("/feed.xml", fresh(feed()));
  {
    const Proxy proxy(settings);
    proxy.query(url, "//item[1]");
    EXPECT_EQ(proxy.get(url).cache(), "uri-miss");
  }
  {
    const Proxy proxy(settings);
    EXPECT_EQ(proxy.query(url, "//item[2]").cache(), "derived");
    EXPECT_EQ(proxy.send("PURGE", url).status(), 200);
  }
  const Proxy proxy(settings);
  EXPECT_EQ(proxy.query(url, "//item[2]").cache(), "uri-miss");
  EXPECT_EQ(proxy.get(url).cache(), "uri-miss");
}

TEST_F(Shield, AClusterAsksOnceAndPassesChangesAndPurgesOn) {
  Nodes nodes(Nodes::fork(), placing("path"), {shield_of("1h")});
  origin.serve("/feed.xml",
               response_text(200, {"Cache-Control: no-store", "Set-Cookie: a=b"}, feed()));
  at_once(40, [&](int i) {
    const auto reply = nodes[i % 2 == 0 ? "left" : "right"].query(
        url, fmt::format("//item[1][{} >= 0]", i % 5), {fmt::format("User-Agent: {}", i)});
    EXPECT_EQ(reply.body, "One\n");
  });
  EXPECT_EQ(origin.request_count(), 1);
  EXPECT_THAT(nodes["left"]
                  .query(url, "//item[1][0 >= 0]", {"Cache-Control: no-cache"})
                  .header("Cache-Status"),
              testing::StartsWith("left; hit"));

  origin.serve("/feed.xml", response_text(200, {}, feed("New")));
  nodes["right"].send("PURGE", url);
  EXPECT_EQ(nodes["left"].query(url, "//item[1][0 >= 0]").body, "New\n");
}

TEST_F(Shield, AnOrdinarySiteUnderTheRuleStillWorks) {
  const Proxy proxy({shield_of("1h")});
  origin.serve("/index.php", fresh("<!DOCTYPE html><html>Home", {"Content-Type: text/html"}));
  origin.serve("/broken.php", response_text(500));
  origin.answer(
      "*", [](const Message& request) { return response_text(200, {}, request.header("Cookie")); });
  for (const std::string path :
       {"/index.php?/about", "/broken.php?/about", "/index.php?/about", "/broken.php?/about"})
    EXPECT_EQ(proxy.get(origin.url(path), {"Cookie: mine"}).body, "mine") << path;
}

}  // namespace
}  // namespace structcache::e2e
