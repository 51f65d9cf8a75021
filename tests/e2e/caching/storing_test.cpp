#include "tests/e2e/caching/cache_test.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

using Storing = CacheTest;

TEST_F(Storing, EachVariantHasItsOwnEntry) {
  origin.answer("/", [](const Message& request) {
    return fresh(request.header("A") + request.header("B"), {"Vary: A", "Vary: b"});
  });
  for (const auto* b : {"1", "2", "1", "2"}) {
    EXPECT_EQ(proxy.get(url, {"A: x", std::string("B: ") + b}).body, std::string("x") + b);
  }
  EXPECT_EQ(origin.request_count(), 2);
  EXPECT_EQ(proxy.get(url, {"A: x"}).cache(), "vary-miss");
  EXPECT_FALSE(is_reused(fresh("", {"Vary: A", "Vary: *"})));
}

TEST_F(Storing, AFieldThatIsNotForwardedChoosesNoVariant) {
  origin.answer(
      "/", [](const Message& request) { return fresh("for " + request.header("A"), {"Vary: A"}); });
  proxy.get(url, {"A: x", "Connection: A"});
  EXPECT_EQ(proxy.get(url, {"A: x"}).body, "for x");
}

TEST_F(Storing, NothingOfOneUsersReachesAnother) {
  EXPECT_FALSE(is_reused(fresh("mine", {"Cache-Control: private"})));
  EXPECT_FALSE(is_reused(fresh("mine"), {"Authorization: Bearer a"}));
  EXPECT_FALSE(is_reused(fresh("mine", {"Set-Cookie: id=a"})));
  EXPECT_FALSE(
      is_reused(response_text(200, {"Last-Modified: " + http_date(-86400)}), {"Cookie: id=a"}));
  EXPECT_FALSE(is_reused(response_text(200, {"Cache-Control: max-age=0", "ETag: \"a\""}),
                         {"Cookie: id=a"}, {"Cache-Control: max-stale"}));
  EXPECT_TRUE(is_reused(fresh("ours", {"Cache-Control: public"}), {"Authorization: Bearer a"}));
}

TEST_F(Storing, ACookieOnAPublicReplyGoesToItsOwnClientOnly) {
  origin.serve("/",
               stale("page", {"Cache-Control: public", "ETag: \"a\"", "Set-Cookie: id=first"}));
  EXPECT_EQ(proxy.get(url).header("Set-Cookie"), "id=first");
  origin.serve("/", response_text(304, {"Set-Cookie: id=second"}));
  EXPECT_EQ(proxy.get(url).header("Set-Cookie"), "id=second");

  const auto third = proxy.get(url);
  EXPECT_EQ(third.cache(), "hit");
  EXPECT_FALSE(third.has("Set-Cookie"));
}

TEST_F(Storing, APartOrAHeadIsNeverTakenForTheWhole) {
  origin.answer("/", [](const Message& request) {
    if (!request.has("Range")) return fresh("0123456789");
    return response_text(206, {"Cache-Control: max-age=60", "Content-Range: bytes 0-1/10"}, "01");
  });
  EXPECT_EQ(proxy.get(url, {"Range: bytes=0-1"}).body, "01");
  EXPECT_EQ(proxy.send("HEAD", url).header("Content-Length"), "10");
  EXPECT_EQ(proxy.get(url).body, "0123456789");
  EXPECT_EQ(origin.request_count(), 3);
}

TEST_F(Storing, ABodyCutShortCutsTheClientAndIsNotStored) {
  for (const auto& cut : {fresh("start", {"Content-Length: 10"}),
                          fresh(chunk("start"), {"Transfer-Encoding: chunked"})}) {
    Gate has_head;
    origin.script("/", [&](Message&, Socket& socket) {
      socket.send(cut);
      has_head.wait();
      socket.hang_up();
    });
    auto client = proxy.begin_get(url);
    auto reply = read_head(client);
    has_head.arrive();
    read_body(client, reply);

    EXPECT_EQ(reply.body, "start");
    EXPECT_FALSE(reply.is_whole);
    EXPECT_EQ(proxy.statistic("cache_entries"), 0);
  }
}

TEST_F(Storing, ContentOfUnknownLengthIsStoredUpToALimitAndAlwaysPassedWhole) {
  const Proxy limited({"cache.max_unsized_object=100KiB"});
  for (const std::size_t kibibytes : {50, 5000}) {
    const auto path = "/" + std::to_string(kibibytes);
    const auto piece = repeat("0123456789abcdef", 64);
    origin.serve(
        path, fresh(repeat(chunk(piece), kibibytes) + chunk(""), {"Transfer-Encoding: chunked"}));
    EXPECT_TRUE(limited.get(origin.url(path)).body == repeat(piece, kibibytes));
    const auto again = limited.get(origin.url(path));
    EXPECT_TRUE(again.body == repeat(piece, kibibytes));
    EXPECT_EQ(again.cache(), kibibytes == 50 ? "hit" : "uri-miss");
  }
  limited.await_statistic("work_bytes", 0);
}

TEST_F(Storing, OneObjectMayFillNearlyTheWholeBudget) {
  const Proxy small({"cache.size=1MiB"});
  origin.serve("/fits", fresh(repeat("x", 1'040'000)));
  origin.serve("/too-large", fresh(repeat("x", 1'100'000)));
  small.get(origin.url("/fits"));
  EXPECT_EQ(small.get(origin.url("/too-large")).body.size(), 1'100'000);
  EXPECT_EQ(small.get(origin.url("/fits")).cache(), "hit");
}

TEST_F(Storing, GdfsKeepsWhatIsPopularThroughAScanAndLruDoesNot) {
  origin.serve("*", fresh(repeat("x", 10'000)));
  for (const std::string policy : {"gdfs", "lru"}) {
    const Proxy small({"cache.size=100KiB", "cache.object_policy=" + policy});
    for (int i = 0; i < 10; ++i) small.get(url);
    for (int i = 0; i < 20; ++i) small.get(url + std::to_string(i));
    EXPECT_EQ(small.get(url).cache(), policy == "gdfs" ? "hit" : "uri-miss");
    EXPECT_LE(small.statistic("cache_bytes"), 100 * 1024);
  }
}

TEST_F(Storing, AFetchThatBeganBeforeAWriteIsNotStored) {
  Gate asked;
  Gate written;
  origin.answer("/", [&](const Message& request) {
    if (request.method() == "PUT") return response_text(204);
    asked.arrive();
    written.wait();
    return fresh("before the write");
  });
  auto reader = proxy.begin_get(url);
  asked.wait();
  proxy.send("PUT", url, {}, "new");
  written.arrive();
  read_message(reader);
  EXPECT_EQ(proxy.get(url).cache(), "uri-miss");
}

}  // namespace structcache::e2e
