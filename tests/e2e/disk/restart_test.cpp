#include "tests/e2e/disk/disk_tier_test.hpp"

namespace structcache::e2e {

TEST_F(DiskTier, ARestartGivesHitsThatHaveGoneOnAgeing) {
  origin.serve("/", fresh("page", {"Age: 100", "X-Own: kept"}));
  start();
  get("/");
  ASSERT_TRUE(eventually([&] { return std::stoi(get("/").header("Age")) > 100; }));

  start();
  const auto hit = get("/");
  EXPECT_EQ(hit.cache(), "hit");
  EXPECT_EQ(hit.body, "page");
  EXPECT_EQ(hit.header("X-Own"), "kept");
  EXPECT_THAT(std::stoi(hit.header("Age")), testing::AllOf(testing::Gt(100), testing::Lt(400)));
  EXPECT_EQ(get("/").cache(), "hit");
  EXPECT_EQ(proxy->statistic("disk_hits"), 1);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(DiskTier, EachVariantOutlastsARestart) {
  origin.answer("/", [](const Message& request) {
    return fresh(request.header("Accept-Language"), {"Vary: Accept-Language"});
  });
  start();
  for (const std::string language : {"en", "fr"}) get("/", {"Accept-Language: " + language});

  start();
  for (const std::string language : {"fr", "de", "en"}) {
    const auto reply = get("/", {"Accept-Language: " + language});
    EXPECT_EQ(reply.body, language);
    EXPECT_EQ(reply.cache() == "hit", language != "de") << language;
  }
}

TEST_F(DiskTier, ANewQueryIsAnsweredFromTheDocumentOnDisk) {
  origin.serve("/feed", fresh("<a><b>one</b><c>two</c></a>", {"Content-Type: text/xml"}));
  start();
  proxy->query(origin.url("/feed"), "/a/b");

  start();
  const auto answer = proxy->query(origin.url("/feed"), "/a/c");
  EXPECT_EQ(answer.body, "two\n");
  EXPECT_EQ(answer.cache(), "derived");
  EXPECT_EQ(get("/feed").body, "<a><b>one</b><c>two</c></a>");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(DiskTier, AValidationOutlastsARestart) {
  origin.answer("*", [](const Message& request) {
    return request.header("If-None-Match") == "\"1\""
               ? response_text(304, {"Cache-Control: max-age=3600", "X-Note: validated"})
               : stale("page", {"ETag: \"1\""});
  });
  start();
  for (const auto* path : {"/in-memory", "/in-memory", "/on-disk"}) get(path);
  start();
  EXPECT_EQ(get("/on-disk").cache(), "stale");

  start();
  for (const auto* path : {"/in-memory", "/on-disk"}) {
    const auto hit = get(path);
    EXPECT_EQ(hit.cache(), "hit") << path;
    EXPECT_EQ(hit.header("X-Note"), "validated");
    EXPECT_EQ(hit.body, "page");
  }
  EXPECT_EQ(origin.request_count(), 4);
}

TEST_F(DiskTier, WhatWasReplacedOrInvalidatedDoesNotComeBack) {
  origin.serve("*", fresh("old"));
  start();
  for (const auto* path : {"/replaced", "/posted", "/private"}) get(path);

  start();
  origin.serve("*", fresh("new"));
  origin.serve("/private", response_text(200, {"Cache-Control: private"}, "new"));
  get("/replaced", {"Cache-Control: no-cache"});
  get("/private", {"Cache-Control: no-cache"});
  proxy->send("POST", origin.url("/posted"));

  start();
  for (const std::string path : {"/replaced", "/posted", "/private"}) {
    const auto reply = get(path);
    EXPECT_EQ(reply.body, "new") << path;
    EXPECT_EQ(reply.cache() == "hit", path == "/replaced") << path;
  }
}

TEST_F(DiskTier, AnObjectLargerThanMemoryIsServedWholeAndInRanges) {
  const auto body = noise(3'000'000);
  origin.serve("/", fresh(body));
  start({"cache.size=1MiB"});
  EXPECT_TRUE(get("/").body == body);
  EXPECT_EQ(get("/").cache(), "hit");

  start({"cache.size=1MiB"});
  EXPECT_TRUE(get("/").body == body);
  const auto part = get("/", {"Range: bytes=2000000-2499999"});
  EXPECT_EQ(part.status(), 206);
  EXPECT_EQ(part.header("Content-Range"), "bytes 2000000-2499999/3000000");
  EXPECT_TRUE(part.body == body.substr(2'000'000, 500'000));
  EXPECT_EQ(proxy->send("HEAD", origin.url("/")).header("Content-Length"), "3000000");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(DiskTier, AStaleLargeObjectIsValidatedOrStandsInForAnError) {
  const auto body = noise(1'500'000);
  origin.serve("/", stale(body, {"ETag: \"1\"", "Cache-Control: stale-if-error=3600"}));
  start({"cache.size=1MiB"});
  get("/");

  origin.serve("/", response_text(503));
  EXPECT_TRUE(get("/").body == body);
  origin.serve("/", response_text(304, {"Cache-Control: max-age=3600"}));
  EXPECT_TRUE(get("/").body == body);
  EXPECT_EQ(get("/").cache(), "hit");
  EXPECT_EQ(origin.request_count(), 3);
}

}  // namespace structcache::e2e
