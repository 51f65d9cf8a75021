#include "tests/e2e/caching/cache_test.hpp"

namespace structcache::e2e {

using Freshness = CacheTest;

TEST_F(Freshness, AFreshObjectIsAHitWithItsAge) {
  origin.serve("/", fresh("page", {"Age: 100", "X-Own: kept", "Cache-Status: upper; hit"}));
  const auto miss = proxy.get(url);
  const auto hit = proxy.get(url);

  EXPECT_THAT(miss.header("Cache-Status"),
              HasSubstr("upper; hit, structcache; fwd=uri-miss; fwd-status=200; stored"));
  EXPECT_THAT(hit.header("Cache-Status"), testing::StartsWith("structcache; hit; ttl="));
  EXPECT_EQ(hit.body, "page");
  EXPECT_EQ(hit.header("X-Own"), "kept");
  EXPECT_EQ(hit.header("Via"), "1.1 structcache");
  EXPECT_GE(std::stoi(hit.header("Age")), 100);
  EXPECT_EQ(proxy.send("HEAD", url).header("Content-Length"), "4");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Freshness, ComesFromTheOriginOrFromAHeuristic) {
  EXPECT_TRUE(is_reused(response_text(200, {"Expires: " + http_date(600)})));
  EXPECT_TRUE(is_reused(response_text(200, {"Cache-Control: max-age=0, s-maxage=600"})));
  EXPECT_TRUE(is_reused(response_text(404, {"Last-Modified: " + http_date(-86400)})));
  EXPECT_FALSE(is_reused(response_text(500, {"Last-Modified: " + http_date(-86400)})));
  EXPECT_FALSE(is_reused(response_text(200)));
  EXPECT_FALSE(is_reused(response_text(200, {"Expires: 0"})));
  EXPECT_FALSE(is_reused(stale("")));
  EXPECT_FALSE(is_reused(fresh("", {"Cache-Control: no-cache"})));
  EXPECT_FALSE(is_reused(fresh("", {"Cache-Control: no-store"})));
}

TEST_F(Freshness, ARequestCanAskForMoreOrLess) {
  const auto aged = fresh("", {"Age: 600"});
  EXPECT_FALSE(is_reused(aged, {}, {"Cache-Control: no-cache"}));
  EXPECT_FALSE(is_reused(aged, {}, {"Pragma: no-cache"}));
  EXPECT_FALSE(is_reused(aged, {}, {"Cache-Control: max-age=500"}));
  EXPECT_FALSE(is_reused(aged, {}, {"Cache-Control: min-fresh=3500"}));
  EXPECT_FALSE(is_reused(aged, {"Cache-Control: no-store"}));
  EXPECT_TRUE(is_reused(stale(""), {}, {"Cache-Control: max-stale=600"}));
  EXPECT_FALSE(
      is_reused(stale("", {"Cache-Control: must-revalidate"}), {}, {"Cache-Control: max-stale"}));
}

TEST_F(Freshness, OnlyIfCachedNeverGoesUpstream) {
  EXPECT_EQ(proxy.get(url, {"Cache-Control: only-if-cached"}).status(), 504);
  EXPECT_EQ(origin.connection_count(), 0);
}

TEST_F(Freshness, A304MergesHeadersResetsTheAgeAndKeepsTheBody) {
  origin.serve("/", stale("page", {"ETag: \"a\"", "X-Kept: 1", "X-Changed: old"}));
  proxy.get(url);
  origin.serve("/", response_text(304, {"Content-Length: 0", "Cache-Control: max-age=900",
                                        "X-Changed: new"}));
  const auto validated = proxy.get(url);
  const auto hit = proxy.get(url);

  EXPECT_EQ(origin.last_request().header("If-None-Match"), "\"a\"");
  EXPECT_THAT(validated.header("Cache-Status"), HasSubstr("fwd=stale; fwd-status=304"));
  EXPECT_EQ(hit.cache(), "hit");
  EXPECT_LT(std::stoi(hit.header("Age")), 900);
  for (const auto& reply : {validated, hit}) {
    EXPECT_EQ(reply.body, "page");
    EXPECT_EQ(reply.header("X-Kept"), "1");
    EXPECT_EQ(reply.header("X-Changed"), "new");
  }
}

TEST_F(Freshness, A304AboutOtherContentIsNotBelieved) {
  origin.serve("/", stale("old", {"ETag: \"a\""}));
  proxy.get(url);
  origin.answer("/", [](const Message& request) {
    return request.has("If-None-Match") ? response_text(304, {"ETag: \"b\""}) : fresh("new");
  });
  EXPECT_EQ(proxy.get(url).body, "new");
}

TEST_F(Freshness, AClientsConditionsAreAnsweredFromTheCache) {
  const auto modified = http_date(-100);
  origin.serve("/", fresh("page", {"ETag: \"a\"", "Last-Modified: " + modified}));
  proxy.get(url);
  EXPECT_EQ(proxy.get(url, {"If-None-Match: \"x\", W/\"a\""}).status(), 304);
  EXPECT_EQ(proxy.get(url, {"If-Modified-Since: " + modified}).status(), 304);
  EXPECT_EQ(proxy.get(url, {"If-None-Match: \"x\"", "If-Modified-Since: " + modified}).status(),
            200);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Freshness, RangesAreServedFromTheCache) {
  origin.serve("/", fresh("0123456789", {"ETag: \"a\""}));
  proxy.get(url);
  EXPECT_EQ(proxy.get(url, {"Range: bytes=2-4"}).body, "234");
  EXPECT_EQ(proxy.get(url, {"Range: bytes=-2", "If-Range: \"a\""}).body, "89");
  EXPECT_EQ(proxy.get(url, {"Range: bytes=-2", "If-Range: \"b\""}).body, "0123456789");
  const auto beyond = proxy.get(url, {"Range: bytes=10-"});
  EXPECT_EQ(beyond.status(), 416);
  EXPECT_EQ(beyond.header("Content-Range"), "bytes */10");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Freshness, StaleWhileRevalidateAnswersAtOnceAndRefreshesOnce) {
  origin.serve("/", stale("old", {"Cache-Control: stale-while-revalidate=600"}));
  proxy.get(url);
  Gate release;
  origin.answer("/", [&](const Message&) {
    release.wait();
    return fresh("newer");
  });
  EXPECT_EQ(proxy.get(url).body, "old");
  EXPECT_EQ(proxy.get(url).body, "old");
  release.arrive();

  EXPECT_EQ(proxy.get(url, {"Cache-Control: min-fresh=1"}).body, "newer");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(Freshness, StaleIfErrorCoversAFailingOrigin) {
  origin.serve("/", stale("old", {"Cache-Control: stale-if-error=600"}));
  origin.serve("/strict", stale("old", {"Cache-Control: stale-if-error=600, must-revalidate"}));
  origin.serve("/plain", stale("old"));
  for (const std::string path : {"/", "/strict", "/plain"}) {
    proxy.get(origin.url(path));
    origin.serve(path, response_text(503));
    EXPECT_EQ(proxy.get(origin.url(path)).status(), path == "/" ? 200 : 503) << path;
  }
  origin.stop();
  EXPECT_EQ(proxy.get(url).body, "old");
  EXPECT_EQ(proxy.get(origin.url("/strict")).status(), 502);
}

TEST_F(Freshness, OneVariantsChangeLeavesAnotherItsCover) {
  origin.serve("/", stale("old", {"Cache-Control: stale-if-error=600", "Vary: A"}));
  for (const auto* variant : {"A: 1", "A: 2"}) proxy.get(url, {variant});
  origin.serve("/", fresh("new", {"Vary: A"}));
  proxy.get(url, {"A: 2"});
  origin.serve("/", response_text(503));
  EXPECT_EQ(proxy.get(url, {"A: 1"}).body, "old");
}

TEST_F(Freshness, AnUnsafeMethodInvalidatesWhatItNames) {
  origin.serve("*", fresh("page"));
  for (const auto* path : {"/", "/made", "/other"}) proxy.get(origin.url(path));
  origin.serve("/", response_text(500));
  proxy.send("POST", url);
  EXPECT_EQ(proxy.get(url).cache(), "hit");

  origin.serve("/", response_text(201, {"Location: made"}));
  EXPECT_EQ(proxy.send("POST", url).cache(), "method");
  EXPECT_EQ(proxy.get(url).cache(), "uri-miss");
  EXPECT_EQ(proxy.get(origin.url("/made")).cache(), "uri-miss");
  EXPECT_EQ(proxy.get(origin.url("/other")).cache(), "hit");
}

TEST_F(Freshness, RulesGiveALifetimeForceValidationOrBypass) {
  const Proxy ruled({R"(cache.rules=[{"match": "/silent*", "lifetime": "1h"},
      {"match": "/checked", "revalidate": true}, {"match": "/never", "bypass": true}])"});
  origin.serve("*", fresh("page", {"ETag: \"a\""}));
  origin.serve("/silent", response_text(200));
  origin.serve("/silent-but-expired", stale(""));
  const std::map<std::string, std::string> second_request = {{"/silent", "hit"},
                                                             {"/silent-but-expired", "stale"},
                                                             {"/checked", "stale"},
                                                             {"/never", "bypass"}};
  for (const auto& [path, expected] : second_request) {
    ruled.get(origin.url(path));
    EXPECT_EQ(ruled.get(origin.url(path)).cache(), expected) << path;
  }
}

}  // namespace structcache::e2e
