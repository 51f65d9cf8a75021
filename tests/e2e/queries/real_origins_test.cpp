// How a query's source is fetched by default, when its origin is not tidy.

#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

const std::string maintenance_page =
    fresh("<!DOCTYPE html><html><body>Back soon</body></html>", {"Content-Type: text/html"});

class RealOrigins : public FeedTest {
 protected:
  // Like most, this origin takes no notice of a query string.
  void serve_everywhere(const std::string& response) {
    origin.serve("/feed.xml", response);
    origin.serve("*", response);
  }

  // Leaves a copy that was fresh, and has just expired.
  void prime_expired(const Proxy& cache) {
    origin.serve("/feed.xml", response_text(200, {"Cache-Control: max-age=1"}, feed()));
    cache.query(url, "//item[1]");
    ASSERT_TRUE(eventually([&] {
      return cache.query(url, "//item[1]", {"Cache-Control: only-if-cached"}).status() == 504;
    }));
  }

  static void expect_problem(const Message& reply, int status) {
    EXPECT_EQ(reply.status(), status);
    EXPECT_EQ(reply.header("Content-Type"), "application/problem+json");
  }
};

TEST_F(RealOrigins, AKnownSourceThatFailsGivesAProblemAndThenAnswersAgain) {
  const std::vector<std::pair<std::string, int>> failures = {
      {response_text(503), 502},
      {maintenance_page, 502},
      {response_text(200, {}, ""), 502},
      {response_text(429), 503},
      {response_text(404), 404},
      {response_text(403), 403},
      {response_text(302, {"Location: /feed.xml"}), 502},
      {"no HTTP at all\r\n\r\n", 502}};
  for (const auto& [failure, status] : failures) {
    SCOPED_TRACE(failure);
    serve_everywhere(fresh(feed()));
    EXPECT_EQ(proxy.query(url, "//item[1]").body, "One\n");
    proxy.send("PURGE", url);
    serve_everywhere(failure);
    expect_problem(proxy.query(url, "//item[1]"), status);
    expect_problem(proxy.get(url, {"XPath: //item[1]"}), status);
  }
  for (const auto& request : origin.requests()) EXPECT_EQ(request.target(), "/feed.xml");
}

TEST_F(RealOrigins, ACopyOnDiskShowsThatASourceIsXml) {
  const TempFolder folder;
  const Arguments with_disk = {"cache.dir=" + folder.path()};
  serve_everywhere(stale(feed(), {"Content-Type: text/plain"}));
  Proxy(with_disk).get(url);
  serve_everywhere(maintenance_page);
  expect_problem(Proxy(with_disk).query(url, "//item[1]"), 502);
}

TEST_F(RealOrigins, AnErrorPageThatAPlainRequestStoredIsNotBelieved) {
  proxy.query(url, "//item[1]");
  serve_everywhere(maintenance_page);
  proxy.get(url, {"Cache-Control: no-cache"});
  serve_everywhere(fresh(feed("Back")));
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "Back\n");
}

TEST_F(RealOrigins, AnUnknownSourceThatFailsIsForwardedUnstoredAndNotRemembered) {
  origin.serve("*", fresh("the site's own", {"Expires: " + http_date(3600)}));
  const std::vector<std::string> failures = {response_text(500), response_text(429),
                                             "no HTTP\r\n\r\n",
                                             response_text(302, {"Location: /feed.xml"})};
  for (const auto& failure : failures) {
    origin.serve("/feed.xml", failure);
    const auto reply = proxy.query(url, "//item[1]");
    EXPECT_EQ(reply.body, "the site's own") << failure;
    EXPECT_EQ(reply.header("Cache-Control"), "no-store");
    EXPECT_FALSE(reply.has("Expires"));
    EXPECT_EQ(proxy.statistic("cache_entries"), 0);
  }
  origin.serve("/feed.xml", fresh(feed()));
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "One\n");
}

TEST_F(RealOrigins, ABrokenConnectionIsNotReportedAsAMissingSource) {
  origin.serve("*", response_text(404));
  origin.serve("/feed.xml",
               "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 99\r\n\r\n<a>");
  Proxy impatient({"upstream.timeout=100ms"});
  EXPECT_THAT(impatient.query(url, "//item[1]").status(), testing::AnyOf(502, 504));
  origin.serve("/feed.xml", response_text(500));
  EXPECT_EQ(proxy.query(url, "//item[1]").status(), 404);
}

TEST_F(RealOrigins, AJustExpiredCopyStandsInForAFailure) {
  prime_expired(proxy);
  for (const auto& failure : {response_text(500), response_text(429), maintenance_page,
                              response_text(302, {"Location: /maintenance"})}) {
    origin.serve("*", maintenance_page);
    origin.serve("/feed.xml", failure);
    const auto reply = proxy.query(url, "//item[2]");
    EXPECT_EQ(reply.body, "Two\n") << failure;
    EXPECT_THAT(reply.header("Cache-Status"), testing::ContainsRegex("fwd=stale.*ttl=-"));
  }
}

TEST_F(RealOrigins, RetryAfterIsHonouredForTheWholeOrigin) {
  prime_expired(proxy);
  serve_everywhere(response_text(429, {"Retry-After: 120"}));
  const auto before = origin.request_count();
  for (int i = 0; i < 10; ++i) EXPECT_EQ(proxy.query(url, "//item[1]").body, "One\n");

  const auto other = proxy.query(origin.url("/other.xml"), "//item[1]");
  expect_problem(other, 503);
  EXPECT_THAT(std::stoi(other.header("Retry-After")),
              testing::AllOf(testing::Gt(30), testing::Le(120)));
  EXPECT_EQ(origin.request_count() - before, 1);
  EXPECT_EQ(proxy.get(origin.url("/page")).status(), 429);
}

TEST_F(RealOrigins, RetryAfterMayBeADateAndIsCappedAtAnHour) {
  origin.serve("/feed.xml", response_text(503, {"Retry-After: " + http_date(86400)}));
  for (int i = 0; i < 2; ++i) {
    const auto reply = proxy.get(url, {"XPath: /rss"});
    expect_problem(reply, 503);
    EXPECT_THAT(std::stoi(reply.header("Retry-After")),
                testing::AllOf(testing::Gt(3400), testing::Le(3600)));
  }
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(RealOrigins, OneUsersRateLimitHoldsUpNoOther) {
  origin.answer("/feed.xml", [](const Message& request) {
    return request.header("Authorization") == "greedy" ? response_text(429, {"Retry-After: 600"})
                                                       : fresh(feed());
  });
  expect_problem(proxy.get(url, {"XPath: /rss", "Authorization: greedy"}), 503);
  EXPECT_EQ(proxy.query(url, "//item[1]", {"Authorization: modest"}).body, "One\n");
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "One\n");
}

TEST_F(RealOrigins, OnceAnOriginIsDownStaleCopiesComeAtOnceWhileOneProbeRuns) {
  const Proxy impatient({"upstream.timeout=2s"});
  prime_expired(impatient);
  origin.serve("/page", stale("page", {"Cache-Control: stale-if-error=3600"}));
  impatient.get(origin.url("/page"));
  std::atomic<int> open = 0;
  const auto stay_silent = [&](Message&, Socket& socket) {
    ++open;
    socket.read_to_end();
    --open;
  };
  for (const auto* path : {"/feed.xml", "/page", "*"}) origin.script(path, stay_silent);
  for (int i = 0; i < 2; ++i) EXPECT_EQ(impatient.query(url, "//item[1]").cache(), "stale");
  ASSERT_TRUE(eventually([&] { return open == 0; }));

  const auto before = origin.request_count();
  for (int i = 0; i < 5; ++i) {
    EXPECT_EQ(impatient.query(url, "//item[1]").cache(), "hit");
    EXPECT_EQ(impatient.get(origin.url("/page")).cache(), "hit");
  }
  EXPECT_TRUE(eventually([&] { return origin.request_count() > before; }));
  EXPECT_LT(origin.request_count() - before, 5);

  origin.serve("/new", fresh("tried"));
  EXPECT_EQ(impatient.get(origin.url("/new")).body, "tried");
  origin.serve("/feed.xml", fresh(feed("Back")));
  EXPECT_TRUE(eventually([&] { return impatient.query(url, "//item[1]").body == "Back\n"; }));
  origin.stop();
}

TEST_F(RealOrigins, ACookieKeepsNothingFromTheGatewaysCache) {
  origin.serve("*",
               response_text(200, {"Cache-Control: max-age=300", "Set-Cookie: cdn=1"}, feed()));
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"));
  for (const auto* cache : {&proxy, &nodes["edge"]}) {
    const auto before = origin.request_count();
    for (int i = 1; i <= 10; ++i) {
      const auto reply =
          cache->query("/" + origin.url("/cdn.xml"), "count(//item) + " + std::to_string(i));
      EXPECT_EQ(reply.body, std::to_string(2 + i) + "\n");
      EXPECT_FALSE(reply.has("Set-Cookie"));
    }
    EXPECT_EQ(origin.request_count() - before, 1);
    EXPECT_FALSE(cache->get(origin.url("/cdn.xml")).has("Set-Cookie"));
  }
  // A client that does get the cookie may get a page that goes with it.
  proxy.query(origin.url("/forwarded.xml"), "/rss");
  EXPECT_EQ(proxy.query(origin.url("/forwarded.xml"), "/rss").cache(), "uri-miss");
}

TEST_F(RealOrigins, ACookieLivesForItsChainAndItsOriginOnly) {
  Origin other;
  other.serve("/away", response_text(302, {"Location: " + url, "Set-Cookie: other=1"}));
  origin.answer("/feed.xml", [&](const Message& request) {
    if (request.header("Cookie") == "own=1; seen=yes") return response_text(200, {}, feed());
    if (request.header("Cookie") == "seen=yes") return response_text(200, {}, feed("Anonymous"));
    return response_text(302, {"Location: /feed.xml", "Set-Cookie: seen=yes; Path=/",
                               "Cache-Control: public, max-age=60"});
  });
  for (int i = 0; i < 2; ++i) {
    const auto reply = proxy.query(url, "//item[1]", {"Cookie: own=1"});
    EXPECT_EQ(reply.body, "One\n");
    EXPECT_FALSE(reply.has("Set-Cookie"));
  }
  EXPECT_EQ(proxy.query(other.url("/away"), "//item[1]", {"Cookie: own=1"}).body, "Anonymous\n");

  origin.serve("/leave",
               response_text(302, {"Location: " + other.url("/feed"), "Set-Cookie: seen=yes"}));
  other.serve("/feed", fresh(feed()));
  proxy.query(origin.url("/leave"), "/rss");
  EXPECT_FALSE(other.last_request().has("Cookie"));
}

TEST_F(RealOrigins, ASourceGetsCdnLoopInPlaceOfVia) {
  proxy.query(url, "/rss", {"Via: 1.1 other", "CDN-Loop: some-cdn"});
  const auto request = origin.last_request();
  EXPECT_FALSE(request.has("Via"));
  EXPECT_THAT(request.header("CDN-Loop"),
              testing::MatchesRegex("some-cdn, structcache; id=[0-9a-f]{16}"));
  EXPECT_EQ(request.header("Accept-Encoding"), "gzip, deflate, br, zstd");

  EXPECT_EQ(proxy.get(origin.url("/page"), {"CDN-Loop: " + request.header("CDN-Loop")}).status(),
            508);
}

TEST_F(RealOrigins, ALoopIsFoundThroughProxiesThatSendNoVia) {
  const Proxy quiet({"upstream.via=false"});
  proxy.get(origin.url("/page"));
  quiet.get(origin.url("/page"), {"Via: " + origin.last_request().header("Via")});
  const auto request = origin.last_request();
  EXPECT_FALSE(request.has("Via"));
  for (const Proxy* cache : {static_cast<const Proxy*>(&proxy), &quiet})
    EXPECT_EQ(cache->get(url, {"CDN-Loop: " + request.header("CDN-Loop")}).status(), 508);
}

TEST_F(RealOrigins, ACopyStoredForGzipAloneServesAQuery) {
  origin.serve("/feed.xml",
               fresh(gzip(feed()), {"Content-Encoding: gzip", "Vary: Accept-Encoding"}));
  proxy.get(url, {"Accept-Encoding: gzip"});
  EXPECT_EQ(proxy.query(url, "//item[1]").cache(), "derived");
}

TEST_F(RealOrigins, AnEdgeKnowsASourceThatItsRootHasForgotten) {
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"));
  serve_everywhere(response_text(200, {}, feed()));
  EXPECT_EQ(nodes["edge"].query(url, "//item[1]").body, "One\n");
  for (const auto& failure : {maintenance_page, response_text(503)}) {
    nodes.kill("root");
    nodes.restart("root");
    serve_everywhere(failure);
    expect_problem(nodes["edge"].query(url, "//item[1]"), 502);
  }
}

TEST_F(RealOrigins, AnUnknownSourceThatFailsIsForwardedThroughAClusterToo) {
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"));
  origin.serve("/feed.xml", response_text(503));
  origin.serve("*", fresh("the site's own"));
  const auto reply = nodes["edge"].query(url, "//item[1]");
  EXPECT_EQ(reply.body, "the site's own");
  EXPECT_EQ(reply.header("Cache-Control"), "no-store");
  EXPECT_EQ(nodes.total("cache_entries"), 0);
  origin.serve("/feed.xml", fresh(feed()));
  EXPECT_EQ(nodes["edge"].query(url, "//item[1]").body, "One\n");
}

}  // namespace
}  // namespace structcache::e2e
