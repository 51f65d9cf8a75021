#include "server/query/stored_pages.hpp"
#include "tests/server/disk/disk_test.hpp"
#include "xml/pages/page_file.hpp"
#include "xml/xpath/query.hpp"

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

// Nor this one, which a daemon wrote after a query on each of two documents.
TEST_F(DiskTest, PagesOfFormatOneAnswerQueries) {
  folder = root / "old";
  std::filesystem::copy(STRUCTCACHE_SOURCE_DIR "/tests/server/disk/format-1-pages", folder,
                        std::filesystem::copy_options::recursive);
  reopen();
  EXPECT_EQ(disk->stats().entries, 2);
  EXPECT_EQ(disk->stats().page_files, 2);
  config::Settings settings;
  settings.xml.max_size = std::size_t{2} << 30;
  settings.xml.max_depth = 1024;
  const auto open = [&](const std::string& path) {
    const core::CacheKey key("http://127.0.0.1:42685" + path);
    const auto pages =
        run(disk->load_pages(key, {}, store.next_version_id(), reading_under(settings)));
    return xml::open_page_file(std::bind_front(&PageFile::read_at, pages.value().file));
  };
  const auto text_of = [](const xml::Document& document, std::string_view xpath) {
    return xml::answer(document, xml::Query::parse(xpath, {}), xml::Format::text, {});
  };

  const auto in_index = open("/small");
  ASSERT_TRUE(in_index);
  EXPECT_THAT(in_index->repairs(), testing::ElementsAre("bare-ampersand"));
  EXPECT_EQ(text_of(*in_index, "//@kind | //comment() | //processing-instruction() | id('one')"),
            "hi\nc\nQ & A\nplain\né\n");
  EXPECT_EQ(text_of(*in_index, "namespace-uri(/a/*)"), "urn:x\n");

  const auto in_file = open("/large");
  ASSERT_TRUE(in_file);
  EXPECT_EQ(text_of(*in_file, "//item[@n = 1100]/title"), "Item 1100\n");
  EXPECT_EQ(text_of(*in_file, "count(//text[string-length() = 64])"), "1200\n");
}

}  // namespace
}  // namespace structcache::server
