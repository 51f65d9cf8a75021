#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

class BodyFileTest : public DiskTest {
 protected:
  std::string block(std::size_t number) const {
    return body.substr(number * block_size, block_size);
  }

  // Five blocks, of which some can be packed.
  const std::string body =
      std::string(300'000, 'x') + disk_noise(300'000) + std::string(500'000, 'y');
};

TEST_F(BodyFileTest, BlocksMayComeInAnyOrder) {
  std::vector<std::size_t> order = {0, 1, 2, 3, 4};
  for (int round = 0; round < 120; ++round, std::ranges::next_permutation(order)) {
    if (round % 7 != 0) continue;
    const auto file = disk->new_file(body.size());
    for (const auto number : order) ASSERT_TRUE(write(*file, body, {number}));
    file->enter("url", *version(), body.size(), 1);
    ASSERT_TRUE(get("url") == body) << round;
  }
}

TEST_F(BodyFileTest, ABodyIsFoundOnlyOnceItIsEnteredAndOtherwiseLeavesNothing) {
  auto file = disk->new_file(body.size());
  write(*file, body, {0, 1, 2, 3, 4});
  EXPECT_EQ(get("url"), "miss");
  EXPECT_EQ(body_files().size(), 1);
  file.reset();
  flush();
  EXPECT_THAT(body_files(), testing::IsEmpty());
  EXPECT_LT(disk->stats().bytes, 100'000);
}

TEST_F(BodyFileTest, APartialBodyOutlastsARestartAndCanBeCompleted) {
  {
    const auto file = disk->new_file(body.size());
    write(*file, body, {0, 3});
    file->enter("url", *version(), body.size(), 1);
  }
  reopen();
  {
    const auto entry = load("url").value();
    EXPECT_EQ(entry.length, body.size());
    EXPECT_EQ(entry.file->present_blocks(), 2);
    EXPECT_FALSE(entry.file->has(1));
    EXPECT_TRUE(read(*entry.file, 3) == block(3));
    EXPECT_TRUE(write(*entry.file, body, {4, 2, 1}));
    entry.file->enter("url", *entry.version, body.size(), 1);
  }
  reopen();
  EXPECT_TRUE(get("url") == body);
  EXPECT_EQ(disk->stats().entries, 1);
  EXPECT_EQ(body_files().size(), 1);
}

TEST_F(BodyFileTest, OnlyTheBlocksThatAreThereTakeRoom) {
  const auto file = disk->new_file(60 << 20);
  file->write(200, core::Bytes(block(1)), [](bool /*has_worked*/) {});
  file->enter("url", *version(), 60 << 20, 1);
  EXPECT_TRUE(read(*load("url").value().file, 200) == block(1));
  EXPECT_LT(disk->stats().bytes, 2 * block_size);
  EXPECT_FALSE(disk->new_file(64 << 20));
}

TEST_F(BodyFileTest, AnOpenFileOutlastsItsEntry) {
  keep("url", body);
  const auto file = load("url").value().file;
  keep("url", "new");
  flush();
  EXPECT_TRUE(read(*file, 4) == block(4));
}

}  // namespace
}  // namespace structcache::server
