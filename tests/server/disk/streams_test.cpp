#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

class DiskStreamTest : public DiskTest {
 protected:
  const std::string body = disk_noise(300'000) + std::string(400'000, 'x');
};

TEST_F(DiskStreamTest, ASpooledBodyIsThereOnceItsLastByteIsOut) {
  const auto stream = spool("url", body);
  std::string received;
  while (received.size() < body.size()) {
    EXPECT_EQ(get("url"), "miss");
    received += run(stream->next());
  }
  EXPECT_TRUE(received == body);
  EXPECT_TRUE(get("url") == body);
}

TEST_F(DiskStreamTest, ABodyOfUnknownLengthMayTakeAQuarterOfTheBudget) {
  for (const auto capacity : {2 << 20, 4 << 20}) {
    reopen(capacity);
    const auto content = std::make_shared<TextStream>(body, std::nullopt);
    EXPECT_TRUE(read_rest(*disk->spool("url", version(), content, 1)) == body);
    EXPECT_EQ(get("url") == body, capacity == 4 << 20);
  }
}

TEST_F(DiskStreamTest, ABodyThatIsNotWholeLeavesNothing) {
  keep("left", "old");
  auto left = spool("left", body);
  const auto cut = spool("cut", body);
  for (int i = 0; i < 4; ++i) {
    run(left->next());
    run(cut->next());
  }
  EXPECT_EQ(body_files().size(), 2);
  left.reset();
  cut->cancel();
  EXPECT_THROW(read_rest(*cut), Problem);
  read_rest(*disk->spool("short", version(), std::make_shared<TextStream>(body, 700'001), 1));

  flush();
  EXPECT_EQ(disk->stats().entries, 0);
  EXPECT_LT(disk->stats().bytes, 100'000);
  EXPECT_THAT(body_files(), testing::IsEmpty());
}

TEST_F(DiskStreamTest, ASpoolDoesNotSurviveALaterChange) {
  const std::vector<std::function<void()>> changes = {
      [&] { disk->drop({"url"}); },
      [&] { run(disk->purge({"u", true})); },
      [&] { disk->supersede("url", {}); },
      [&] { store.invalidate("url"); },
      [&] { spool("url", "newer", {{"ETag", "\"2\""}}); },
  };
  for (const auto& change : changes) {
    const auto stream = spool("url", body);
    const std::string start(run(stream->next()));
    change();
    EXPECT_TRUE(start + read_rest(*stream) == body);
    EXPECT_EQ(get("url"), "miss");
  }
}

TEST_F(DiskStreamTest, OverlappingDownloadsOfOneFileAreWrittenOnce) {
  const auto first = spool("url", body);
  EXPECT_TRUE(read_rest(*spool("url", body)) == body);
  EXPECT_THAT(body_files(), testing::IsEmpty());
  read_rest(*first);
  EXPECT_TRUE(get("url") == body);
}

TEST_F(DiskStreamTest, AStreamGivesAnyRange) {
  keep("url", body);
  const std::vector<std::pair<std::size_t, std::size_t>> ranges = {
      {0, 700'000}, {0, 1}, {262'143, 2}, {262'144, 262'144}, {100, 600'000}, {699'999, 1}};
  for (const auto& [offset, length] : ranges) {
    const auto stream = load("url", {}, 1000).value().stream;
    EXPECT_FALSE(stream->narrow(offset, 700'001 - offset));
    ASSERT_TRUE(stream->narrow(offset, length));
    EXPECT_EQ(stream->length(), length);
    EXPECT_TRUE(read_rest(*stream) == body.substr(offset, length)) << offset;
  }
}

TEST_F(DiskStreamTest, AStreamOutlastsItsEntry) {
  keep("url", body);
  const auto stream = load("url", {}, 1000).value().stream;
  keep("url", "new");
  flush();
  EXPECT_TRUE(read_rest(*stream) == body);
}

}  // namespace
}  // namespace structcache::server
