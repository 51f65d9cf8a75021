#include <fstream>

#include "tests/e2e/disk/disk_tier_test.hpp"

namespace structcache::e2e {
namespace {

void change_byte_of_file(const std::filesystem::path& file, std::size_t at) {
  auto content = read_file(file);
  content.at(at) ^= 1;
  std::ofstream(file) << content;
}

std::map<std::string, std::string> contents_below(const std::filesystem::path& folder) {
  std::map<std::string, std::string> contents;
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    contents[file.path()] = file.is_regular_file() ? read_file(file) : "";
  }
  return contents;
}

Finished serve_from_folder(const std::filesystem::path& folder) {
  // Should it start after all, the test must still end.
  return run({"timeout", "60", STRUCTCACHE_BINARY, "serve", "--listen", "127.0.0.1:0", "--admin",
              "off", "--set", "cache.dir=" + folder.string()});
}

}  // namespace

TEST_F(DiskTier, ADamagedEntryIsFetchedAgain) {
  const auto body = noise(100'000);
  origin.serve("/", fresh(body));
  start();
  get("/");
  proxy.reset();
  change_byte_of_file(only_body_file(), 50'000);

  start();
  const auto reply = get("/");
  EXPECT_EQ(reply.cache(), "uri-miss");
  EXPECT_TRUE(reply.body == body);
  proxy->await_log("damaged entry");
}

TEST_F(DiskTier, DamageInMidStreamCutsTheReplyOnce) {
  const auto body = noise(1'500'000);
  origin.serve("/", fresh(body));
  start({"cache.size=1MiB"});
  get("/");
  proxy.reset();
  change_byte_of_file(only_body_file(), 1'400'000);

  start({"cache.size=1MiB"});
  const auto cut = get("/");
  EXPECT_FALSE(cut.is_whole);
  EXPECT_TRUE(body.starts_with(cut.body));
  EXPECT_TRUE(get("/").body == body);
}

TEST_F(DiskTier, ACorruptIndexIsReplacedWithAWarning) {
  origin.serve("/", fresh("page"));
  start();
  get("/");
  proxy.reset();
  change_byte_of_file(folder / "index.sqlite3", 0);

  start();
  proxy->await_log("cannot be trusted");
  EXPECT_EQ(get("/").cache(), "uri-miss");
  start();
  EXPECT_EQ(get("/").cache(), "hit");
}

TEST_F(DiskTier, ASecondDaemonIsRefused) {
  start();
  const auto second = serve_from_folder(folder);
  EXPECT_EQ(second.status, 1);
  EXPECT_THAT(second.err, HasSubstr(folder.string() + " is in use"));
}

TEST_F(DiskTier, ANewerFormatIsRefusedAndLeftUntouched) {
  origin.serve("/", fresh(noise(100'000)));
  start();
  get("/");
  proxy.reset();
  std::ofstream(folder / "cache-format") << "2\n";
  const auto before = contents_below(folder);

  const auto refused = serve_from_folder(folder);
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("newer format 2"));
  EXPECT_TRUE(contents_below(folder) == before);
}

TEST_F(DiskTier, AFullDiskIsOneWarningAndServiceGoesOn) {
  const auto large = noise(1'500'000);
  const auto small = noise(20'000);
  origin.serve("/large", fresh(large));
  origin.serve("*", fresh(small));
  start({"cache.size=1MiB"}, {"prlimit", "--fsize=200000"});
  EXPECT_TRUE(get("/large").body == large);
  for (int i = 0; i < 30; ++i) EXPECT_TRUE(get("/" + std::to_string(i)).body == small);
  EXPECT_TRUE(get("/large").body == large);

  proxy->send("PURGE", origin.url("/0"));
  EXPECT_EQ(get("/0", {"Cache-Control: only-if-cached"}).status(), 504);
  const auto log = proxy->stop();
  EXPECT_THAT(log, HasSubstr("warning: cannot write to the disk cache"));
  EXPECT_EQ(log.find("cannot write"), log.rfind("cannot write"));
}

TEST_F(DiskTier, AFolderThatCannotBeMadeIsAWarning) {
  root.write("cache", "a file is in the way");
  origin.serve("/", fresh("page"));
  start();
  proxy->await_log("cannot write to the disk cache in " + folder.string());
  get("/");
  EXPECT_EQ(get("/").cache(), "hit");
}

}  // namespace structcache::e2e
