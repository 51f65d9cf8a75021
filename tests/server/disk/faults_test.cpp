#include <sys/resource.h>

#include "tests/server/disk/disk_test.hpp"

namespace structcache::server {
namespace {

namespace fs = std::filesystem;

// While it lasts, no file can be written beyond `bytes`.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

class DiskFaultTest : public DiskTest {
 protected:
  static void flip_byte(const Path& file, std::size_t at) {
    auto content = content_of(file);
    content.at(at) ^= 1;
    std::ofstream(file) << content;
  }

  std::map<Path, std::pair<std::string, fs::file_time_type>> snapshot() const {
    std::map<Path, std::pair<std::string, fs::file_time_type>> files;
    for (const auto& file : files_below(folder)) {
      files[file] = {content_of(file), fs::last_write_time(file)};
    }
    return files;
  }

  Path index() const { return folder / "index.sqlite3"; }
};

TEST_F(DiskFaultTest, DamageToARecordOrASmallBodyIsAMiss) {
  for (const auto* victim : {"in the head", "in the body"}) {
    disk->keep("url", version({{"Note", "in the head"}}), core::Bytes("in the body"), 1);
    keep("other", "sound");
    disk.reset();
    const auto content = content_of(index());
    for (auto at = content.find(victim); at != std::string::npos;
         at = content.find(victim, at + 1)) {
      flip_byte(index(), at);
    }
    reopen();
    EXPECT_EQ(get("url"), "miss");
    EXPECT_EQ(get("other"), "sound");
    EXPECT_EQ(disk->stats().damaged, 1);
    EXPECT_EQ(disk->stats().entries, 1);
  }
}

TEST_F(DiskFaultTest, DamageToAFileIsAMiss) {
  const std::vector<std::function<void(const Path&)>> harms = {
      [](const Path& file) { flip_byte(file, 299'999); },
      [](const Path& file) { fs::resize_file(file, 299'999); },
      [](const Path& file) { fs::remove(file); },
  };
  for (const auto& harm : harms) {
    keep("url", disk_noise(300'000));
    flush();
    harm(body_files().at(0));
    EXPECT_EQ(get("url"), "miss");
    EXPECT_EQ(disk->stats().entries, 0);
  }
  EXPECT_EQ(disk->stats().damaged, harms.size());
}

TEST_F(DiskFaultTest, ADamagedBlockIsNeverGivenOut) {
  const auto body = disk_noise(300'000);
  keep("url", body);
  flush();
  flip_byte(body_files().at(0), 0);
  EXPECT_FALSE(load("url"));

  keep("url", body);
  flush();
  flip_byte(body_files().at(0), 299'999);
  const auto file = load("url").value().file;
  EXPECT_TRUE(read(*file, 0) == body.substr(0, block_size));
  EXPECT_FALSE(read(*file, 1));
  EXPECT_FALSE(load("url"));
}

TEST_F(DiskFaultTest, ACorruptIndexIsReplacedAndItsFilesAreSwept) {
  keep("url", disk_noise(100'000));
  disk.reset();
  std::ofstream(index()) << disk_noise(20'000);
  std::ofstream(folder / "cluster-purges") << "foreign";
  std::ofstream(folder / "bodies" / "notes") << "foreign";
  reopen();
  EXPECT_EQ(get("url"), "miss");
  keep("url", "new");
  EXPECT_EQ(get("url"), "new");
  EXPECT_TRUE(eventually([&] { return body_files().size() == 1; }));
  EXPECT_EQ(content_of(folder / "bodies" / "notes"), "foreign");
  EXPECT_EQ(content_of(folder / "cluster-purges"), "foreign");
}

TEST_F(DiskFaultTest, TheSweepTakesOnlyOrphans) {
  keep("url", disk_noise(100'000));
  disk.reset();
  const auto orphan = folder / "bodies" / "00000000000000ab";
  std::ofstream(orphan) << "left by a crash";
  reopen();
  flush();
  EXPECT_TRUE(eventually([&] { return !fs::exists(orphan); }));
  EXPECT_EQ(get("url").size(), 100'000);
}

TEST_F(DiskFaultTest, RefusesAFolderInUseAndLeavesANewerOneUntouched) {
  const auto open = [&] { const Disk second(folder, 1 << 20, store); };
  keep("url", disk_noise(100'000));
  EXPECT_THAT(open, testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("in use")));

  disk.reset();
  std::ofstream(folder / "cache-format") << "2\n";
  const auto before = snapshot();
  EXPECT_THAT(open, testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("format 2")));
  EXPECT_TRUE(snapshot() == before);
}

TEST_F(DiskFaultTest, DoesWithoutAFolderUntilItCanBeMade) {
  std::ofstream(root / "obstacle") << "a file";
  folder = root / "obstacle" / "cache";
  reopen();
  keep("url", "body");
  EXPECT_EQ(get("url"), "miss");
  EXPECT_FALSE(write(*disk->new_file(300'000), disk_noise(300'000), {0, 1}));
  EXPECT_EQ(run(disk->purge({"", true})), 0);
  EXPECT_EQ(disk->stats().failed_writes, 2);

  fs::remove(root / "obstacle");
  EXPECT_TRUE(eventually([&] {
    keep("url", "body");
    return get("url") == "body";
  }));
}

TEST_F(DiskFaultTest, ARemovalThatCannotBeWrittenHoldsAndIsWrittenLater) {
  for (const auto* key : {"purged", "replaced", "kept"}) keep(key, "old");
  flush();
  std::vector<std::string> while_full;
  {
    const FileSizeLimit limit(0);
    run(disk->purge({"purged"}));
    keep("replaced", "new");
    while_full = {get("purged"), get("replaced"), get("kept")};
  }
  EXPECT_THAT(while_full, testing::ElementsAre("miss", "miss", "old"));
  EXPECT_TRUE(eventually([&] { return fs::exists(folder / "cache-format"); }));
  reopen();
  EXPECT_EQ(get("kept"), "old");
  EXPECT_EQ(disk->stats().entries, 1);
}

TEST_F(DiskFaultTest, ARemovalThatWasNeverWrittenOutlastsARestart) {
  keep("purged", "old");
  flush();
  {
    const FileSizeLimit limit(0);
    run(disk->purge({"purged"}));
    disk.reset();
  }
  reopen();
  EXPECT_EQ(get("purged"), "miss");
}

TEST_F(DiskFaultTest, ABodyThatFillsTheDiskLeavesNothing) {
  const auto body = disk_noise(900'000);
  auto file = disk->new_file(body.size());
  bool has_worked = true;
  {
    const FileSizeLimit limit(400'000);
    has_worked = write(*file, body, {0, 1, 2, 3});
  }
  EXPECT_FALSE(has_worked);
  EXPECT_TRUE(read(*file, 0) == body.substr(0, block_size));
  file->enter("url", *version(), body.size(), 1);
  file.reset();
  flush();
  EXPECT_EQ(get("url"), "miss");
  EXPECT_EQ(disk->stats().failed_writes, 1);
  EXPECT_THAT(body_files(), testing::IsEmpty());
}

}  // namespace
}  // namespace structcache::server
