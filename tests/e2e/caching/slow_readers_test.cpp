#include <deque>

#include "tests/e2e/support/media_origin.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

class SlowReaders : public testing::Test {
 protected:
  static constexpr std::size_t budget = 24 << 20;  // for each of the cache and the work

  struct Reader {
    Socket socket;
    Message reply;
  };

  // Each has its head, and reads no further.
  void start_readers(const Proxy& proxy, int count) {
    for (int i = 0; i < count; ++i) {
      auto& reader =
          readers.emplace_back(Reader{proxy.begin_get(media.url("/" + std::to_string(i)))});
      reader.reply = read_head(reader.socket);
      ASSERT_EQ(reader.reply.status(), 200);
    }
    for (std::uint64_t before = 0; before != media.sent + proxy.statistic("work_bytes");) {
      before = media.sent + proxy.statistic("work_bytes");
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
    }
  }

  void finish_readers(std::size_t count) {
    for (; count > 0; --count, readers.pop_front()) {
      auto& [socket, reply] = readers.front();
      read_body(socket, reply);
      EXPECT_TRUE(reply.is_whole && MediaOrigin::holds_right_bytes(reply));
    }
  }

  static void expect_within_budget(const Proxy& proxy) {
    const auto gauged = proxy.statistic("cache_bytes") + proxy.statistic("work_bytes");
    EXPECT_LE(gauged, 2 * budget);
    // A sanitizer keeps what is freed.
    if (is_sanitized) return;
    EXPECT_LT(proxy.memory("VmHWM"), 2 * budget + (48 << 20));
    EXPECT_LT(proxy.memory("VmRSS"), gauged + (48 << 20));
  }

  Arguments settings = {"cache.size=" + std::to_string(budget),
                        "limits.work_memory=" + std::to_string(budget), "limits.client_timeout=5m"};
  TempFolder folder;
  MediaOrigin media{10'000'000};
  std::deque<Reader> readers;
};

TEST_F(SlowReaders, FromTheOriginStayWithinTheBudget) {
  for (const bool has_disk : {false, true}) {
    if (has_disk)
      settings.insert(settings.end(), {"cache.dir=" + folder.path(), "cache.disk_size=200MiB"});
    const Proxy proxy(settings);
    start_readers(proxy, 60);
    expect_within_budget(proxy);
    finish_readers(20);
    readers.clear();
    proxy.await_statistic("work_bytes", 0);
  }
}

TEST_F(SlowReaders, FromTheDiskAreCharged) {
  settings.insert(settings.end(), {"cache.dir=" + folder.path(), "cache.size=1MiB"});
  const Proxy proxy(settings);
  for (int i = 0; i < 30; ++i) proxy.get(media.url("/" + std::to_string(i)));
  start_readers(proxy, 30);
  EXPECT_GT(proxy.statistic("work_bytes"), 0);
  expect_within_budget(proxy);
  finish_readers(30);
  EXPECT_EQ(media.origin.request_count(), 30);
}

TEST_F(SlowReaders, WhoseBodyHasBeenEvictedGetTheRestFromTheOrigin) {
  const Proxy proxy({"cache.size=21MiB", "limits.work_memory=21MiB", "cache.object_policy=lru"});
  for (int i = 0; i < 2; ++i) proxy.get(media.url("/" + std::to_string(i)));
  start_readers(proxy, 2);
  for (int i = 2; i < 6; ++i) EXPECT_TRUE(proxy.get(media.url("/" + std::to_string(i))).is_whole);
  EXPECT_LT(proxy.statistic("work_bytes"), 11 << 20);
  finish_readers(2);
}

TEST_F(SlowReaders, KeepTheirVersionThroughAChange) {
  const Proxy proxy(settings);
  proxy.get(media.url("/0"));
  start_readers(proxy, 1);
  ++media.version;
  EXPECT_EQ(proxy.get(media.url("/0"), {"Cache-Control: no-cache"}).header("ETag"), "\"2\"");
  finish_readers(1);
}

}  // namespace
}  // namespace structcache::e2e
