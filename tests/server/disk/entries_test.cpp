#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

TEST_F(DiskTest, KeepsBodiesOfEverySizeThroughARestart) {
  const auto sizes = {0, 1, 32 << 10, (32 << 10) + 1, 256 << 10, (256 << 10) + 1, 600'000};
  for (const auto size : sizes) {
    keep("noise" + std::to_string(size), disk_noise(size), 7);
    keep("text" + std::to_string(size), std::string(size, 'x'));
  }
  reopen();
  for (const auto size : sizes) {
    EXPECT_TRUE(get("noise" + std::to_string(size)) == disk_noise(size)) << size;
    EXPECT_TRUE(get("text" + std::to_string(size)) == std::string(size, 'x')) << size;
  }
  EXPECT_EQ(disk->stats().entries, 2 * sizes.size());
  EXPECT_FALSE(disk->may_have("other"));

  const auto entry = run(disk->load(core::CacheKey("noise1"), {}, 12345)).value();
  EXPECT_EQ(entry.version->id, 12345);
  EXPECT_EQ(entry.cost, 7);
  EXPECT_EQ(std::filesystem::status(folder).permissions(), std::filesystem::perms::owner_all);
}

TEST_F(DiskTest, PacksText) {
  std::string document;
  for (int i = 0; i < 50'000; ++i) document += "<item>" + std::to_string(i) + "</item>";
  keep("feed", document);
  EXPECT_TRUE(get("feed") == document);
  EXPECT_LT(std::filesystem::file_size(body_files().at(0)), document.size() / 5);
}

TEST_F(DiskTest, ReplacesAndSupersedesOneVariantAtATime) {
  const auto keep_for = [&](const char* value, const char* body) {
    disk->keep("url", version({{"Vary", "A"}}, {{"A", value}}), core::Bytes(body), 1);
  };
  keep_for("1", "old");
  keep_for("2", "two");
  keep_for("1", "one");
  EXPECT_EQ(get("url", {{"A", "1"}}), "one");
  EXPECT_EQ(get("url"), "miss");
  EXPECT_EQ(disk->stats().entries, 2);

  disk->supersede("url", {{"A", "1"}});
  EXPECT_EQ(get("url", {{"A", "1"}}), "miss");
  EXPECT_EQ(get("url", {{"A", "2"}}), "two");

  for (int i = 0; i < 40; ++i) keep_for(std::to_string(i).c_str(), "many");
  flush();
  EXPECT_EQ(disk->stats().entries, 32);
}

TEST_F(DiskTest, AResponseThatBeginsToVaryReplacesTheOneForAll) {
  keep("url", "for all");
  disk->keep("url", version({{"Vary", "A"}}, {{"A", "1"}}), core::Bytes("one"), 1);
  EXPECT_EQ(get("url", {{"A", "1"}}), "one");
  EXPECT_EQ(get("url", {{"A", "2"}}), "miss");
}

TEST_F(DiskTest, AnOutdatedFetchIsNotWritten) {
  const auto slow = version();
  keep("replaced", "new");
  disk->keep("replaced", slow, core::Bytes("old"), 1);
  EXPECT_EQ(get("replaced"), "new");

  keep("invalidated", "oldest");
  const auto outdated = version();
  store.purge("invalidated");
  disk->keep("invalidated", outdated, core::Bytes("old"), 1);
  EXPECT_EQ(get("invalidated"), "miss");
}

TEST_F(DiskTest, FetchesOfAnEarlierRunDoNotCountAsLater) {
  const auto first_of_next_run = version();
  keep("url", "old");
  reopen();
  disk->keep("url", first_of_next_run, core::Bytes("new"), 1);
  EXPECT_EQ(get("url"), "new");
}

TEST_F(DiskTest, RefreshesOnlyTheContentThatWasValidated) {
  const auto refresh = [&](core::Version validated, const char* note) {
    validated.head.fields.set("Note", note);
    disk->refresh("url", std::make_shared<const core::Version>(std::move(validated)));
    return load("url").value().version->head.fields.joined("Note");
  };
  const auto kept = version({{"ETag", "\"same\""}});
  disk->keep("url", kept, core::Bytes("old"), 1);
  EXPECT_EQ(refresh(*kept, "by id"), "by id");

  reopen();
  const auto loaded = load("url").value().version;
  EXPECT_EQ(refresh(*loaded, "by digest"), "by digest");

  disk->keep("url", version({{"ETag", "\"same\""}}), core::Bytes("new"), 1);
  EXPECT_EQ(refresh(*kept, "wrong"), "");
  EXPECT_EQ(refresh(*loaded, "wrong"), "");
}

TEST_F(DiskTest, APurgeTakesAURLWithItsFragmentsOrAllOfAPrefix) {
  for (const auto* key : {"a", "a\nanswer", "a\tb", "ab", "ab\nanswer", "b", "c"}) keep(key, "x");
  EXPECT_EQ(run(disk->purge({"a"})), 2);
  EXPECT_EQ(get("a\nanswer"), "miss");
  EXPECT_EQ(get("ab"), "x");
  EXPECT_EQ(run(disk->purge({"a", true})), 3);
  disk->drop({"b"});
  EXPECT_EQ(get("b"), "miss");
  reopen();
  EXPECT_EQ(run(disk->purge({"", true})), 1);
  EXPECT_FALSE(disk->may_have("c"));
}

TEST_F(DiskTest, ChangesTakeEffectInTheOrderOfTheirCalls) {
  std::minstd_rand random(1);
  std::map<std::string, std::string> expected;
  for (int step = 0; step < 1000; ++step) {
    const auto key = "url" + std::to_string(random() % 4);
    const auto choice = random() % 8;
    if (choice < 3) {
      expected[key] = std::to_string(step);
      keep(key, expected[key]);
    } else if (choice == 3) {
      expected.erase(key);
      disk->drop({key, step % 2 == 0});
    } else if (choice == 4) {
      expected.erase(key);
      disk->supersede(key, {});
    } else {
      ASSERT_EQ(get(key), expected.contains(key) ? expected[key] : "miss") << step;
    }
  }
}

TEST_F(DiskTest, TheFolderStaysWithinItsBudgetAndKeepsWhatIsWorthMost) {
  const auto folder_size = [&] {
    std::uint64_t size = 0;
    for (const auto& file : files_below(folder)) {
      std::error_code evicted_meanwhile;
      const auto bytes = std::filesystem::file_size(file, evicted_meanwhile);
      if (!evicted_meanwhile) size += bytes;
    }
    return size;
  };
  reopen(2 << 20);
  keep("dear", disk_noise(20'000), 1000);
  // First the index fills the budget, then files take it over.
  for (const auto size : {20'000, 100'000}) {
    const auto body = disk_noise(size);
    for (int i = 0; i < 3'000'000 / size; ++i) {
      keep(std::to_string(size + i), body, size / 10'000.0);
      if (i % 10 != 9) continue;
      flush();
      ASSERT_LE(folder_size(), 2 << 20) << size << " " << i;
    }
  }
  EXPECT_GT(folder_size(), 3 << 19);
  EXPECT_GT(disk->stats().evictions, 100);

  disk->resize(1 << 20);
  EXPECT_TRUE(eventually([&] { return disk->stats().bytes <= 640 << 10; }));
  keep("too large", disk_noise(1 << 20));
  EXPECT_EQ(get("too large"), "miss");
  flush();
  EXPECT_TRUE(eventually([&] { return folder_size() <= 1 << 20; }));
  EXPECT_EQ(get("dear").size(), 20'000);
}

TEST_F(DiskTest, AWriteThatFindsTheQueueFullStillDropsWhatItReplaces) {
  reopen(1 << 30);
  keep("url", "old");
  flush();
  const core::Bytes large(std::string(64 << 20, 'x'));
  for (int tries = 0; tries < 100 && disk->stats().dropped_writes == 0; ++tries) {
    flush();
    disk->keep("large", version(), large, 1);
    keep("url", "new");
  }
  EXPECT_EQ(disk->stats().dropped_writes, 1);
  flush();
  EXPECT_EQ(get("url"), "miss");
}

}  // namespace
}  // namespace structcache::server
