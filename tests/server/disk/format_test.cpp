#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

// That folder is never to be written again: it stands for those of users who upgrade.
TEST_F(DiskTest, AFolderOfFormatOneOpensWhole) {
  folder = root / "old";
  std::filesystem::copy(STRUCTCACHE_SOURCE_DIR "/tests/server/disk/format-1", folder,
                        std::filesystem::copy_options::recursive);
  reopen();
  EXPECT_EQ(disk->stats().entries, 5);
  EXPECT_EQ(get("http://example.org/packed"), std::string(1000, 'p'));
  EXPECT_TRUE(get("http://example.org/large") == std::string(300'000, 'l'));
  EXPECT_EQ(get("http://example.org/large\nanswer"), "fragment");
  EXPECT_EQ(get("http://example.org/", {{"Accept-Language", "en"}}), "hello");

  const auto entry = load("http://example.org/", {{"Accept-Language", "fr"}}).value();
  const auto& freshness = entry.version->freshness;
  EXPECT_EQ(entry.body.view(), "bonjour");
  EXPECT_EQ(entry.cost, 2.5);
  EXPECT_EQ(entry.version->head.status, 203);
  EXPECT_EQ(entry.version->head.fields.block(), "Vary: Accept-Language\r\n");
  EXPECT_EQ(entry.version->address[15], 1);
  EXPECT_EQ(entry.version->content_size, 7);
  EXPECT_EQ(freshness.received.time_since_epoch().count(), 1'700'000'000'000);
  EXPECT_EQ(freshness.initial_age.count(), 1000);
  EXPECT_EQ(freshness.lifetime.count(), 60'000);
  EXPECT_EQ(freshness.stale_while_revalidate.count(), 2000);
  EXPECT_EQ(freshness.stale_if_error.value().count(), 3000);
}

// Nor is this one, which a daemon wrote after requests for the first and the last byte.
TEST_F(DiskTest, APartialEntryOfFormatOneOpensWithItsBlocks) {
  folder = root / "old";
  std::filesystem::copy(STRUCTCACHE_SOURCE_DIR "/tests/server/disk/format-1-partial", folder,
                        std::filesystem::copy_options::recursive);
  reopen();
  const auto entry = load("http://127.0.0.1:18080/episode").value();
  EXPECT_EQ(entry.length, 2 * block_size + 1000);
  EXPECT_TRUE(read(*entry.file, 0) == std::string(block_size, 'a'));
  EXPECT_FALSE(entry.file->has(1));
  EXPECT_EQ(read(*entry.file, 2), std::string(1000, 'c'));
}

}  // namespace
}  // namespace structcache::server
