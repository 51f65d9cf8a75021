#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

using Answers = FeedTest;

TEST_F(Answers, ARepeatedQueryIsAHit) {
  const auto first = proxy.get(url + "?/rss/channel/item[1]/title");
  const auto second = proxy.get(url + "?/rss/channel/item[1]/title");

  EXPECT_EQ(first.body,
            R"(<results count="1"><result type="element"><title>One</title></result></results>)");
  EXPECT_EQ(first.cache(), "uri-miss");
  EXPECT_EQ(second.body, first.body);
  EXPECT_EQ(second.cache(), "hit");
  EXPECT_TRUE(second.has("Age"));
  ASSERT_EQ(origin.request_count(), 1);
  EXPECT_EQ(origin.last_request().target(), "/feed.xml");
}

TEST_F(Answers, ANewQueryOnACachedDocumentAsksTheOriginNothing) {
  EXPECT_EQ(proxy.get(url).body, feed());
  const auto derived = proxy.query(url, "//item[2]/title");

  EXPECT_EQ(derived.body, "Two\n");
  EXPECT_EQ(derived.cache(), "derived");
  EXPECT_EQ(proxy.query(url, "count(//item)").cache(), "derived");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Answers, AcceptChoosesTheFormat) {
  const auto json = proxy.get(url + "?//item[1]", {"Accept: application/json"});
  EXPECT_EQ(json.header("Content-Type"), "application/json");
  EXPECT_EQ(json.body, R"({"count": 1, "results": [{"item": {"@id": "1", "title": "One"}}]})");
  EXPECT_EQ(proxy.get(url + "?//item[1]", {"Accept: text/plain"}).body, "One\n");
  EXPECT_THAT(proxy.get(url + "?//item[1]", {"Accept: image/png"}).body, HasSubstr("<results"));
  EXPECT_EQ(json.header("Vary"), "Accept, Accept-Encoding, XPath");
}

TEST_F(Answers, NoMatchIsAnEmptyResult) {
  const auto reply = proxy.get(url + "?/nothing");
  EXPECT_EQ(reply.status(), 200);
  EXPECT_THAT(reply.body, HasSubstr(R"(count="0")"));
}

TEST_F(Answers, AChangedDocumentNeverYieldsAnOldFragment) {
  origin.serve("/feed.xml", fresh(feed("Old 1", "Old 2"), {"ETag: \"same\""}));
  proxy.query(url, "//item[1]");
  proxy.query(url, "//item[2]");
  origin.serve("/feed.xml", fresh(feed("New 1", "New 2"), {"ETag: \"same\""}));

  EXPECT_EQ(proxy.query(url, "//item[1]", {"Cache-Control: no-cache"}).body, "New 1\n");
  EXPECT_EQ(proxy.query(url, "//item[2]").body, "New 2\n");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(Answers, AReloadOfTheWholeDocumentReplacesItsFragments) {
  proxy.query(url, "//item[1]");
  origin.serve("/feed.xml", fresh(feed("New")));
  proxy.get(url, {"Cache-Control: no-cache"});
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "New\n");
}

TEST_F(Answers, AnUnchangedFragmentOfAChangedDocumentGives304) {
  origin.serve("/feed.xml", stale(feed("One", "Two"), {"ETag: \"a\""}));
  const auto kept = proxy.query(url, "//item[1]").header("ETag");
  const auto changed = proxy.query(url, "//item[2]").header("ETag");
  origin.serve("/feed.xml", fresh(feed("One", "Changed"), {"ETag: \"b\""}));

  EXPECT_EQ(proxy.query(url, "//item[1]", {"If-None-Match: " + kept}).status(), 304);
  EXPECT_EQ(origin.last_request().header("If-None-Match"), "\"a\"");
  EXPECT_EQ(proxy.query(url, "//item[2]", {"If-None-Match: " + changed}).body, "Changed\n");
}

TEST_F(Answers, OneValidationRefreshesEveryFragment) {
  origin.serve("/feed.xml", stale(feed(), {"ETag: \"a\""}));
  proxy.query(url, "//item[1]");
  proxy.query(url, "//item[2]", {"Cache-Control: max-stale"});
  origin.serve("/feed.xml", response_text(304, {"Cache-Control: max-age=3600"}));

  EXPECT_EQ(proxy.query(url, "//item[1]").cache(), "stale");
  EXPECT_EQ(proxy.query(url, "//item[2]").cache(), "hit");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(Answers, AFutureLastModifiedIsNotUsedToValidate) {
  origin.serve("/feed.xml", stale(feed("Old"), {"Last-Modified: " + http_date(86400)}));
  proxy.query(url, "//item[1]");
  origin.serve("/feed.xml", fresh(feed("New")));

  EXPECT_EQ(proxy.query(url, "//item[1]").body, "New\n");
  EXPECT_FALSE(origin.last_request().has("If-Modified-Since"));
}

TEST_F(Answers, ConditionsAndRangesApplyToTheAnswerAndStayFromTheOrigin) {
  const auto part = proxy.query(url, "//title", {"Range: bytes=5-7", "If-None-Match: \"other\""});

  EXPECT_EQ(part.status(), 206);
  EXPECT_EQ(part.body, "One");
  EXPECT_EQ(part.header("Content-Range"), "bytes 5-7/13");
  EXPECT_FALSE(origin.last_request().has("Range"));
  EXPECT_FALSE(origin.last_request().has("If-None-Match"));
  EXPECT_EQ(proxy.query(url, "//title", {"If-Match: \"other\""}).status(), 412);
}

TEST_F(Answers, HeadGivesTheAnswersLength) {
  const auto head = proxy.send("HEAD", url + "?//title", {"Accept: text/plain"});
  EXPECT_EQ(head.header("Content-Length"), "13");
  EXPECT_EQ(origin.last_request().method(), "GET");
}

TEST_F(Answers, AreCompressedOnceWhenThatIsSmaller) {
  const auto title = repeat("long ", 500);
  origin.serve("/feed.xml", fresh(feed(title)));
  for (const std::string coding : {"gzip", "br", "zstd"}) {
    const auto reply = proxy.query(url, "//item[1]", {"Accept-Encoding: " + coding});
    EXPECT_EQ(reply.header("Content-Encoding"), coding);
    EXPECT_EQ(decode(coding, reply.body), title + "\n");
    EXPECT_EQ(proxy.query(url, "//item[1]", {"Accept-Encoding: " + coding}).cache(), "hit");
  }
  EXPECT_EQ(proxy.query(url, "//item[1]").body, title + "\n");
  EXPECT_EQ(proxy.query(url, "//item[2]", {"Accept-Encoding: gzip"}).body, "Two\n");
}

TEST_F(Answers, FollowTheVariantOfTheirSource) {
  origin.answer("/feed.xml", [](const Message& request) {
    return fresh(feed(request.header("Accept-Language")), {"Vary: Accept-Language"});
  });
  for (const auto* expected : {"miss", "hit"}) {
    for (const std::string language : {"de", "fr"}) {
      const auto reply = proxy.query(url, "//item[1]", {"Accept-Language: " + language});
      EXPECT_EQ(reply.body, language + "\n");
      EXPECT_THAT(reply.cache(), HasSubstr(expected));
      EXPECT_THAT(reply.header("Vary"), HasSubstr("Accept-Language"));
    }
  }
}

TEST_F(Answers, OfAPrivateDocumentStayWithTheirUser) {
  origin.answer("/feed.xml", [](const Message& request) {
    return response_text(200, {"Cache-Control: private, max-age=60"},
                         feed(request.header("Cookie")));
  });
  const auto first = proxy.query(url, "//item[1]", {"Cookie: first"});
  EXPECT_EQ(first.body, "first\n");
  EXPECT_EQ(first.header("Cache-Control"), "private, max-age=60");
  EXPECT_EQ(proxy.query(url, "//item[1]", {"Cookie: second"}).body, "second\n");
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST_F(Answers, GoWhenTheirDocumentIsWrittenOrPurged) {
  for (const auto* method : {"PUT", "PURGE"}) {
    proxy.query(url, "//item[1]");
    EXPECT_EQ(proxy.send(method, url).status(), 200);
    EXPECT_EQ(proxy.query(url, "//item[1]").cache(), "uri-miss");
  }
}

TEST_F(Answers, OfADocumentLargerThanTheCacheAreStillCached) {
  const Proxy small({"cache.size=64KiB"});
  origin.serve("/feed.xml", fresh(feed("One", repeat("filler ", 50'000))));
  EXPECT_EQ(small.query(url, "//item[1]").body, "One\n");
  EXPECT_EQ(small.query(url, "//item[1]").cache(), "hit");
  EXPECT_LE(small.statistic("cache_bytes"), 65536);
}

TEST_F(Answers, SimultaneousQueriesShareOneFetch) {
  Gate release;
  origin.answer("/feed.xml", [&](const Message&) {
    release.wait();
    return fresh(feed());
  });
  std::vector<Socket> clients;
  clients.reserve(8);
  for (int i = 0; i < 8; ++i) {
    clients.push_back(proxy.begin_get(url + "?//item[" + std::to_string(i % 2 + 1) + "]",
                                      {"Accept: text/plain"}));
  }
  proxy.await_statistic("waiting_for_fetch", 7);
  release.arrive();

  for (int i = 0; i < 8; ++i)
    EXPECT_EQ(read_message(clients[i]).body, i % 2 == 0 ? "One\n" : "Two\n");
  EXPECT_EQ(origin.request_count(), 1);
}

}  // namespace structcache::e2e
