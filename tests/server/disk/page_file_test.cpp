#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

class PagesOnDisk : public DiskTest {
 protected:
  static constexpr std::string_view key = "http://example.org/feed";
  static constexpr Reading reading = 7;

  core::VersionHandle with_digest(std::uint64_t digest, core::Fields response = {}) {
    auto made = *version(std::move(response));
    made.digest = digest;
    return std::make_shared<const core::Version>(std::move(made));
  }

  void keep_pages(const core::VersionHandle& of, const std::string& bytes) {
    const auto in_pieces = [bytes](const ComingPages::Sink& sink) {
      for (std::size_t at = 0; at < bytes.size(); at += 100'000) sink(bytes.substr(at, 100'000));
    };
    disk->keep_pages(key, *of, 1, {reading, in_pieces, bytes.size()});
  }

  void keep_body(const core::VersionHandle& of) {
    disk->keep(key, of, core::Bytes(std::string("body")), 1);
  }

  std::optional<DiskPages> pages(Reading wanted = reading) {
    return run(disk->load_pages(core::CacheKey(key), {}, store.next_version_id(), wanted));
  }
};

TEST_F(PagesOnDisk, AnyRangeCanBeReadAndNothingBeyond) {
  for (const std::size_t size : {std::size_t{100}, block_size - 8, 3 * block_size + 5}) {
    // Half of it could be packed.
    const auto bytes = disk_noise(size / 2) + std::string(size - size / 2, 'p');
    keep_pages(with_digest(1), bytes);
    reopen();
    const auto file = pages().value().file;
    EXPECT_TRUE(file->read_at(0, size) == bytes);
    EXPECT_TRUE(file->read_at(size / 4, size / 2) == bytes.substr(size / 4, size / 2));
    EXPECT_FALSE(file->read_at(size - 1, 2));
    EXPECT_FALSE(file->read_at(1, SIZE_MAX));
    EXPECT_FALSE(file->read_at(UINT64_MAX - 3, 2));
    EXPECT_FALSE(pages(reading + 1));
    EXPECT_EQ(disk->stats().page_files, 1);
  }
}

TEST_F(PagesOnDisk, AFileInUseOutlastsItsEntry) {
  const auto bytes = disk_noise(100'000);
  keep_pages(with_digest(1), bytes);
  const auto file = pages().value().file;
  EXPECT_EQ(run(disk->purge({std::string(key)})), 1);
  EXPECT_FALSE(pages());
  EXPECT_TRUE(file->read_at(0, bytes.size()) == bytes);
}

TEST_F(PagesOnDisk, TheyStayWithABodyOfTheSameContentOnly) {
  keep_pages(with_digest(1), "pages");
  keep_body(with_digest(1, {{"X-Note", "again"}}));
  EXPECT_EQ(pages().value().version.head.fields.get("X-Note"), "again");

  keep_body(with_digest(3));
  EXPECT_FALSE(pages());
  keep_pages(with_digest(1), "pages");
  EXPECT_FALSE(pages());
  EXPECT_EQ(disk->stats().page_files, 0);
  EXPECT_EQ(get(std::string(key)), "body");
}

TEST_F(PagesOnDisk, AParseThatEndsAfterAPurgeLeavesNone) {
  const auto old = with_digest(1);
  store.purge(key);
  keep_pages(old, "pages");
  EXPECT_FALSE(pages());
}

TEST_F(PagesOnDisk, ThoseThatCannotFitLeaveNoFile) {
  reopen(1 << 20);
  keep_pages(with_digest(1), disk_noise(2 << 20));
  EXPECT_FALSE(pages());
  EXPECT_TRUE(body_files().empty());
}

}  // namespace
}  // namespace structcache::server
