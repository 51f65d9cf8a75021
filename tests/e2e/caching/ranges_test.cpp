#include <random>

#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/support/crowd.hpp"
#include "tests/e2e/support/media_origin.hpp"

namespace structcache::e2e {
namespace {

constexpr std::uint64_t episode_size = 20'000'000;

void expect_bytes(const Message& reply, std::uint64_t offset, std::uint64_t length) {
  EXPECT_TRUE(reply.is_whole);
  EXPECT_TRUE(reply.body == MediaOrigin::bytes(1, offset, length))
      << reply.start_line << " from " << offset;
}

// Each does what one kind of player does.
void play(const Proxy& proxy, const std::string& url, int kind) {
  const auto ask = [&](std::uint64_t offset, std::optional<std::uint64_t> length = std::nullopt) {
    const auto reply = proxy.get(url, {range_of(offset, length)});
    EXPECT_EQ(reply.status(), 206);
    expect_bytes(reply, offset, length.value_or(episode_size - offset));
  };
  switch (kind % 5) {
    case 0:
      ask(0);
      break;
    case 1:
      ask(0, 2);
      expect_bytes(proxy.get(url, {"Range: bytes=-128"}), episode_size - 128, 128);
      ask(0, episode_size);
      break;
    case 2:
      ask(episode_size / 10 * kind + 12'345);
      break;
    case 3:
      for (std::uint64_t at = 0; at < episode_size; at += 1'000'000) ask(at, 1'000'000);
      break;
    default: {
      auto look = proxy.begin_get(url, {range_of(0)});
      read_head(look);
      look.read(10'000);
      look.hang_up();
      expect_bytes(proxy.get(url), 0, episode_size);
    }
  }
}

// As a real uplink is, it is slower than the proxy reads, so that little waits in sockets.
bool at_uplink_speed(const Message& /*request*/, std::uint64_t /*offset*/) {
  std::this_thread::sleep_for(std::chrono::milliseconds(is_sanitized ? 8 : 3));
  return true;
}

class Ranges : public testing::Test {
 protected:
  TempFolder folder;
  const Arguments larger_than_memory = {"cache.size=4MiB", "cache.dir=" + folder.path()};
};

TEST_F(Ranges, TenListenersOneAfterAnotherCostOneCopy) {
  for (int first = 0; first < 5; ++first) {
    const MediaOrigin media(episode_size);
    const Proxy proxy(first % 2 == 0 ? Arguments() : larger_than_memory);
    for (int kind = first; kind < first + 10; ++kind) play(proxy, media.url(), kind % 10);
    EXPECT_LE(media.copies_sent(), 1.1) << first;
    EXPECT_EQ(proxy.get(media.url()).cache(), "hit");
  }
}

TEST_F(Ranges, TenListenersAtOnceCostOneCopy) {
  for (const auto& settings : {Arguments(), larger_than_memory}) {
    const MediaOrigin media(episode_size, at_uplink_speed);
    const Proxy proxy(settings);
    at_once(10, [&](int kind) { play(proxy, media.url(), kind); });
    EXPECT_LE(media.copies_sent(), 1.1);
  }
}

TEST_F(Ranges, SixClientsShareAnObjectLargerThanMemoryThoughOneStalls) {
  const MediaOrigin media(3 * episode_size);
  const Proxy proxy(larger_than_memory);
  auto stalled = proxy.begin_get(media.url());
  auto reply = read_head(stalled);
  at_once(5, [&](int) { expect_bytes(proxy.get(media.url()), 0, media.size); });
  EXPECT_EQ(proxy.get(media.url(), {range_of(media.size - 1)}).cache(), "hit");
  read_body(stalled, reply);
  expect_bytes(reply, 0, media.size);
  EXPECT_EQ(media.sent, media.size);
}

TEST_F(Ranges, ASeekFetchesOnlyItsOwnBlocksAndTheyOutlastARestart) {
  const MediaOrigin media(episode_size);
  {
    const Proxy proxy(larger_than_memory);
    expect_bytes(proxy.get(media.url(), {range_of(15'000'000, 100)}), 15'000'000, 100);
    EXPECT_EQ(proxy.get(media.url(), {range_of(15'000'000, 100)}).cache(), "hit");
    proxy.await_statistic("work_bytes", 0);
    EXPECT_EQ(media.sent, 256 << 10);
    EXPECT_EQ(proxy.get(media.url(), {range_of(0, 100), "Cache-Control: only-if-cached"}).status(),
              504);
    EXPECT_EQ(proxy.get(media.url(), {range_of(0, 100)}).cache(), "partial");
    EXPECT_EQ(proxy.get(media.url(), {range_of(episode_size)}).status(), 416);
    proxy.await_statistic("work_bytes", 0);
  }
  const Proxy proxy(larger_than_memory);
  EXPECT_EQ(proxy.get(media.url(), {range_of(15'000'000, 100)}).cache(), "hit");
  expect_bytes(proxy.get(media.url()), 0, episode_size);
  EXPECT_EQ(media.sent, episode_size);
}

TEST_F(Ranges, ASeekDoesNotWaitForADownloadFromTheStart) {
  Gate has_sought;
  const MediaOrigin media(episode_size, [&](const Message& request, std::uint64_t offset) {
    if (!request.has("Range") && offset > 0) has_sought.wait();
    return true;
  });
  const Proxy proxy;
  auto from_start = proxy.begin_get(media.url());
  auto reply = read_head(from_start);
  expect_bytes(proxy.get(media.url(), {range_of(18'000'000)}), 18'000'000, 2'000'000);
  has_sought.arrive();
  read_body(from_start, reply);
  expect_bytes(reply, 0, episode_size);
}

TEST_F(Ranges, ABrokenDownloadResumes) {
  std::atomic<int> steps = 0;
  const MediaOrigin media(3'000'000,
                          [&](const Message&, std::uint64_t) { return ++steps % 4 != 0; });
  const Proxy proxy;
  expect_bytes(proxy.get(media.url()), 0, media.size);
  EXPECT_EQ(media.sent, media.size);
  EXPECT_EQ(proxy.get(media.url()).cache(), "hit");
}

TEST_F(Ranges, AnOriginThatNeverGetsFurtherIsGivenUp) {
  const MediaOrigin media(3'000'000,
                          [](const Message&, std::uint64_t offset) { return offset < 500'000; });
  const auto reply = Proxy().get(media.url());
  EXPECT_FALSE(reply.is_whole);
  EXPECT_TRUE(MediaOrigin::holds_right_bytes(reply));
  EXPECT_LE(media.origin.request_count(), 4);
}

TEST_F(Ranges, AChangeDropsTheOldBlocksBeforeAReplyBegins) {
  MediaOrigin media(3'000'000);
  const Proxy proxy;
  proxy.get(media.url(), {range_of(0, 100)});
  ++media.version;
  const auto reply = proxy.get(media.url());
  EXPECT_EQ(reply.header("ETag"), "\"2\"");
  EXPECT_TRUE(reply.is_whole && MediaOrigin::holds_right_bytes(reply));
}

TEST_F(Ranges, AChangeCutsAReplyUnderWay) {
  std::optional<MediaOrigin> media;
  media.emplace(3'000'000, [&](const Message& request, std::uint64_t offset) {
    if (request.has("Range") || offset < 1'000'000 || media->version > 1) return true;
    ++media->version;
    return false;
  });
  const Proxy proxy;
  const auto cut = proxy.get(media->url());
  EXPECT_FALSE(cut.is_whole);
  EXPECT_TRUE(MediaOrigin::holds_right_bytes(cut));
  EXPECT_EQ(proxy.get(media->url(), {range_of(0, 100)}).header("ETag"), "\"2\"");
}

TEST_F(Ranges, StaleBlocksAreValidatedAndKept) {
  MediaOrigin media(3'000'000);
  media.caching = {"Cache-Control: no-cache"};
  const Proxy proxy;
  for (const std::uint64_t at : {2'000'000, 0, 2'000'000})
    expect_bytes(proxy.get(media.url(), {range_of(at, 100)}), at, 100);
  proxy.await_statistic("work_bytes", 0);
  EXPECT_EQ(media.sent, 2 * (256 << 10));
  ++media.version;
  EXPECT_TRUE(proxy.get(media.url(), {range_of(2'000'000, 100)}).body ==
              MediaOrigin::bytes(2, 2'000'000, 100));
  proxy.await_statistic("work_bytes", 0);
  EXPECT_EQ(media.sent, 3 * (256 << 10));
}

TEST_F(Ranges, AnOriginWithoutRangesIsAskedOnce) {
  MediaOrigin media(episode_size);
  media.serves_ranges = false;
  const Proxy proxy;
  play(proxy, media.url(), 3);
  EXPECT_EQ(media.sent, episode_size);
}

TEST_F(Ranges, PrivateContentPassesAsItWasAskedFor) {
  MediaOrigin media(3'000'000);
  media.caching = {"Cache-Control: private"};
  const Proxy proxy;
  for (int i = 0; i < 2; ++i) {
    const auto reply = proxy.get(media.url(), {range_of(300'000, 100)});
    EXPECT_EQ(reply.header("Content-Range"), "bytes 300000-300099/3000000");
    expect_bytes(reply, 300'000, 100);
  }
  EXPECT_EQ(media.origin.last_request().header("Range"), "bytes=300000-300099");
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST_F(Ranges, PartsAreJoinedOnlyUnderAStrongValidator) {
  Origin origin;
  const Proxy proxy;
  const auto block = MediaOrigin::bytes(1, 0, 256 << 10);
  const std::vector<std::pair<Headers, bool>> validators = {
      {{}, false},
      {{"ETag: W/\"a\"", "Last-Modified: " + http_date(-3600)}, false},
      {{"Last-Modified: " + http_date(-5)}, false},
      {{"Last-Modified: " + http_date(-3600)}, true}};
  for (auto [headers, is_strong] : validators) {
    const auto path = "/" + std::to_string(origin.request_count());
    headers.insert(headers.end(),
                   {"Cache-Control: max-age=60", "Content-Range: bytes 0-262143/999999"});
    origin.serve(path, response_text(206, headers, block));
    expect_bytes(proxy.get(origin.url(path), {range_of(5, 10)}), 5, 10);
    EXPECT_EQ(proxy.get(origin.url(path), {range_of(262'000, 10)})
                      .header("Cache-Status")
                      .find("fwd-status") == std::string::npos,
              is_strong);
  }
}

TEST_F(Ranges, A206OfTheWholeBodyIsA200) {
  Origin origin;
  const Proxy proxy;
  origin.serve("/", response_text(206, {"Cache-Control: max-age=60", "Content-Range: bytes 0-9/10"},
                                  "0123456789"));
  EXPECT_EQ(proxy.get(origin.url("/"), {range_of(0)}).status(), 206);
  const auto whole = proxy.get(origin.url("/"));
  EXPECT_EQ(whole.cache(), "hit");
  EXPECT_EQ(whole.status(), 200);
  EXPECT_EQ(whole.body, "0123456789");
  EXPECT_FALSE(whole.has("Content-Range"));
}

TEST_F(Ranges, ListenersAtTwoEdgesCostOneCopy) {
  const MediaOrigin media(episode_size);
  Nodes nodes(Nodes::fork(), placing("path"));
  for (int kind = 1; kind <= 10; ++kind)
    play(nodes[kind % 2 == 0 ? "left" : "right"], media.url(), kind % 10);
  EXPECT_LE(media.copies_sent(), 1.1);
}

// One request, which may follow a change or a purge, and may be given up.
void act_at_random(Proxy& proxy, MediaOrigin& media, std::minstd_rand& random,
                   std::atomic<int>& whole_replies) {
  const auto url = media.url("/" + std::to_string(random() % 5));
  const auto offset = random() % 3 == 0 ? 0 : random() % media.size;
  const auto length = 1 + random() % (media.size - offset);
  const auto choice = random() % 40;
  if (choice == 0) ++media.version;
  if (choice == 1) proxy.send("PURGE", url);
  Headers headers;
  if (choice == 2) headers.emplace_back("Cache-Control: no-cache");
  if (choice >= 8) headers.push_back(range_of(offset, length));

  auto socket = proxy.begin_get(url, headers);
  auto reply = read_head(socket);
  if (choice % 10 == 9 || reply.status() == 502) return;
  read_body(socket, reply);
  ASSERT_EQ(reply.status(), choice >= 8 ? 206 : 200);
  ASSERT_TRUE(MediaOrigin::holds_right_bytes(reply));
  if (!reply.is_whole) return;
  ASSERT_EQ(reply.body.size(), choice >= 8 ? length : media.size);
  ++whole_replies;
}

TEST_F(Ranges, NoReplyHoldsAWrongByteThroughChangesEvictionsBreaksAndRestarts) {
  std::atomic<unsigned> steps = 0;
  MediaOrigin media(2'500'000, [&](const Message&, std::uint64_t) { return ++steps % 53 != 0; });
  std::atomic<int> whole_replies = 0;
  constexpr int rounds = 6;
  constexpr int clients = 4;
  constexpr int requests = 40;
  for (int round = 0; round < rounds; ++round) {
    Arguments settings = {round % 2 == 0 ? "cache.size=6MiB" : "cache.size=1MiB",
                          "limits.work_memory=8MiB", "cache.disk_size=9MiB"};
    if (round != 2) settings.push_back("cache.dir=" + folder.path());
    Proxy proxy(settings);
    at_once(clients, [&](int client) {
      std::minstd_rand random(round * clients + client + 1);
      for (int i = 0; i < requests; ++i) {
        SCOPED_TRACE(testing::Message() << round << " " << client << " " << i);
        act_at_random(proxy, media, random, whole_replies);
      }
    });
    if (round % 3 == 0) {
      proxy.process().kill();
    } else {
      proxy.await_statistic("work_bytes", 0);
    }
  }
  EXPECT_GT(whole_replies, rounds * clients * requests * 2 / 3);
}

}  // namespace
}  // namespace structcache::e2e
