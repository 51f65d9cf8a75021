#include <atomic>

#include "tests/e2e/disk/disk_tier_test.hpp"

namespace structcache::e2e {
namespace {

int crash_rounds() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment
  const char* asked = std::getenv("STRUCTCACHE_CRASH_ROUNDS");
  return asked ? std::stoi(asked) : 3;
}

// Pages that change with every fetch. Their bodies go into the index, into files, and past memory.
class DiskCrash : public DiskTier {
 protected:
  static constexpr unsigned page_count = 48;

  DiskCrash() {
    origin.answer("*", [this](const Message& request) {
      const auto edition = ++editions_;
      return fresh(body_of(std::stoul(request.target().substr(1)), edition),
                   {"X-Edition: " + std::to_string(edition)});
    });
  }
  ~DiskCrash() override { origin.stop(); }

  // Whether the reply, as far as it goes, is that page in the edition that its head names.
  bool is_true(const Message& reply, std::size_t page) const {
    if (reply.status() != 200) return false;
    const auto body = body_of(page, std::stoul(reply.header("X-Edition")));
    return reply.is_whole ? reply.body == body : body.starts_with(reply.body);
  }

  // Replaces pages until the daemon is gone.
  void write_pages(unsigned seed) {
    std::minstd_rand random(seed);
    while (!is_killed) {
      const auto page = random() % page_count;
      Message reply;
      try {
        reply = get("/" + std::to_string(page), {"Cache-Control: no-cache"});
      } catch (const std::exception&) {
        EXPECT_TRUE(is_killed);
      }
      if (reply.is_whole && !is_killed) {
        EXPECT_TRUE(is_true(reply, page)) << page;
      }
      ++replies;
    }
  }

  // Gives the number of hits.
  unsigned check_stored_pages() const {
    unsigned hits = 0;
    for (unsigned page = 0; page < page_count; ++page) {
      const auto reply = get("/" + std::to_string(page), {"Cache-Control: only-if-cached"});
      if (reply.status() == 504) continue;
      EXPECT_TRUE(reply.is_whole && is_true(reply, page)) << page;
      ++hits;
    }
    return hits;
  }

  std::atomic<bool> is_killed = false;
  std::atomic<unsigned> replies = 0;

 private:
  std::string body_of(std::size_t page, std::size_t edition) const {
    constexpr std::array<std::size_t, 8> sizes = {10,   300,    900,    4000,
                                                  9000, 30'000, 90'000, 1'100'000};
    return std::to_string(page) + noise_.substr(edition % 50'000, sizes.at(page % sizes.size()));
  }

  const std::string noise_ = noise(1'150'000);
  std::atomic<unsigned> editions_ = 0;
};

}  // namespace

TEST_F(DiskCrash, NoWrongByteIsServedAfterKillsDuringWrites) {
  const Arguments settings = {"cache.size=1MiB", "cache.disk_size=6MiB"};
  std::minstd_rand random(1);
  unsigned hits = 0;
  start(settings);
  for (int round = 0; round < crash_rounds(); ++round) {
    // A purge commits all that came before it, so that there is something to find afterwards.
    for (const auto* path : {"/0", "/1"}) get(path);
    proxy->send("PURGE", origin.url("/0"));

    is_killed = false;
    const auto enough = replies + 20 + random() % 80;
    {
      const std::jthread one([&] { write_pages(2 * round + 1); });
      const std::jthread other([&] { write_pages(2 * round + 2); });
      EXPECT_TRUE(eventually([&] { return replies >= enough; }));
      is_killed = true;
      proxy->process().kill();
    }
    start(settings);
    hits += check_stored_pages();
    EXPECT_THAT(proxy->process().errors(), Not(HasSubstr("cannot be trusted")));
  }
  EXPECT_GT(hits, 0);
  RecordProperty("hits_checked", static_cast<int>(hits));
}

TEST_F(DiskTier, APurgedEntryStaysGoneAfterAKill) {
  origin.serve("*", fresh("page"));
  start();
  for (const auto* path : {"/purged", "/kept"}) get(path);
  start();
  EXPECT_EQ(proxy->send("PURGE", origin.url("/purged")).status(), 200);
  proxy->process().kill();

  start();
  EXPECT_EQ(get("/purged").cache(), "uri-miss");
  EXPECT_EQ(get("/kept").cache(), "hit");
}

}  // namespace structcache::e2e
