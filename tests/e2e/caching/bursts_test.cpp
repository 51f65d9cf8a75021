// Many clients at once on one feed.

#include <fmt/format.h>

#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/crowd.hpp"

namespace structcache::e2e {
namespace {

class Bursts : public FeedTest {
 protected:
  ~Bursts() override { origin.stop(); }

  const std::string chunked_head = fresh("", {"Transfer-Encoding: chunked"});
};

TEST_F(Bursts, FollowersWaitAsLongAsBytesFlow) {
  const Proxy impatient({"cache.shared_fetch_wait=2s"});
  origin.script("/feed.xml", [&](Message&, Socket& socket) {
    socket.send(chunked_head + chunk("<rss>"));
    for (int i = 0; i < 30; ++i) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      socket.send(chunk("<item/>"));
    }
    socket.send(chunk("</rss>") + chunk(""));
  });
  at_once(40, [&](int i) {
    EXPECT_EQ(impatient.query(url, fmt::format("count(//item) + {}", i)).body,
              fmt::format("{}\n", 30 + i));
  });
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(Bursts, FollowersOfChunkedContentStreamEvenPastWhatCanBeStored) {
  const Proxy limited({"cache.max_unsized_object=100KiB"});
  const auto rest = repeat("0123456789abcdef", 1 << 20);
  Gate all_have_start(3);
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(chunked_head + chunk("start"));
    all_have_start.wait();
    socket.send(chunk(rest) + chunk(""));
  });
  at_once(3, [&](int) {
    auto client = limited.begin_get(origin.url("/"));
    auto reply = read_head(client);
    EXPECT_EQ(client.read(chunk("start").size()), chunk("start"));
    all_have_start.arrive();
    read_body(client, reply);
    EXPECT_TRUE(reply.is_whole && reply.body == rest);
  });
  EXPECT_EQ(origin.request_count(), 1);
  limited.await_statistic("work_bytes", 0);
}

TEST_F(Bursts, AChangeOfANoCacheFeedCostsOneDownloadAndOneValidation) {
  const Headers headers = {"Cache-Control: no-cache", "ETag: \"2\""};
  origin.serve("/feed.xml",
               response_text(200, {"Cache-Control: no-cache", "ETag: \"1\""}, feed("Old")));
  proxy.query(url, "//item[1]");

  Gate asked;
  Gate release;
  std::atomic<int> downloads = 0;
  origin.answer("/feed.xml", [&](const Message& request) {
    asked.arrive();
    release.wait();
    if (request.header("If-None-Match") == "\"2\"") return response_text(304, headers);
    ++downloads;
    return response_text(200, headers, feed("New"));
  });
  std::vector<Socket> clients;
  for (int i = 0; i < 60; ++i) {
    clients.push_back(
        proxy.begin_get(url + fmt::format("?//item[1][{}>=0]", i), {"Accept: text/plain"}));
    asked.wait();
  }
  proxy.await_statistic("waiting_for_fetch", 59);
  release.arrive();
  for (auto& client : clients) EXPECT_EQ(read_message(client).body, "New\n");
  EXPECT_EQ(downloads, 1);
  EXPECT_EQ(origin.request_count(), 3);
}

TEST_F(Bursts, ABackgroundRefreshKeepsALargeChunkedFeed) {
  const auto large = [](const std::string& title) {
    return chunk(feed(title, repeat("0123456789ab", 1 << 20))) + chunk("");
  };
  origin.serve("/feed.xml", stale(large("Old"), {"Cache-Control: stale-while-revalidate=600",
                                                 "Transfer-Encoding: chunked"}));
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "Old\n");
  origin.serve("/feed.xml", chunked_head + large("New"));
  EXPECT_TRUE(eventually([&] {
    const auto reply = proxy.query(url, "//item[1]");
    EXPECT_THAT(reply.header("Cache-Status"), HasSubstr("; hit"));
    return reply.body == "New\n";
  }));
  EXPECT_EQ(origin.request_count(), 2);
}

}  // namespace
}  // namespace structcache::e2e
