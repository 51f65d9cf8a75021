#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/support/codings.hpp"
#include "tests/xml/support/expected_records.hpp"

namespace structcache::e2e {
namespace {

class RealFeeds : public testing::Test {
 protected:
  void SetUp() override {
    const auto documents = oracle::test_data_documents();
    if (!documents) GTEST_SKIP() << "set STRUCTCACHE_TEST_DATA";
    for (const auto& document : *documents) {
      const auto name = document.path.filename().string();
      if (!name.starts_with("atom") && !name.starts_with("podcast") && !name.starts_with("rss"))
        continue;
      feeds.push_back(document.path);
      // The proxy reads Shift_JIS as browsers do. Python does so only under this label.
      const std::string charset = name.ends_with("shift_jis.xml") ? "; charset=ms932" : "";
      origin.serve("/" + name,
                   fresh(read_file(document.path), {"Content-Type: application/xml" + charset}));
    }
    ASSERT_FALSE(feeds.empty());
  }

  std::string url_of(const std::filesystem::path& file) const {
    return origin.url("/" + file.filename().string());
  }

  // Each round has queries of its own, so that none is answered by an earlier one's answer.
  void expect_libxml2s_records(const Proxy& proxy, std::size_t round) const {
    for (const auto& file : feeds) {
      const auto document = oracle::Libxml2Document::from_file(file);
      for (const auto* sort : {"title", "string-length(title)", "enclosure/@length"}) {
        const xml::QuerySpec spec{"//item | //entry",
                                  {{"title", "title"},
                                   {"audio", "enclosure/@url"},
                                   {"size", "enclosure/@length div 1000"},
                                   {"feed", "../title"},
                                   {"links", "link | link/@href", true}},
                                  sort,
                                  round % 2 == 0,
                                  round,
                                  25};
        CallObject call = {{"url", url_of(file)}, {"xpath", "//item | //entry"},
                           {"sort", sort},        {"order", round % 2 == 0 ? "desc" : "asc"},
                           {"offset", round},     {"limit", 25}};
        for (const auto& field : spec.fields)
          call[field.is_list ? "lists" : "fields"][field.name] = field.expression;
        EXPECT_EQ(nlohmann::json::parse(post_call(proxy, call).body),
                  expected_records(document, spec))
            << file << " by " << sort;
      }
    }
  }

  Origin origin;
  std::vector<std::filesystem::path> feeds;
};

TEST_F(RealFeeds, RecordsAreLibxml2sFromWhatIsLeftInASmallCache) {
  const Proxy proxy({"cache.size=1MiB", "api.shield=1h"});
  for (std::size_t round = 0; round < 3; ++round) expect_libxml2s_records(proxy, round);
  EXPECT_GT(proxy.statistic("evictions"), 0);
  EXPECT_GT(proxy.statistic("derived_hits"), 0);
}

TEST_F(RealFeeds, RecordsAreLibxml2sFromDisk) {
  const TempFolder folder;
  const Arguments settings = {"cache.dir=" + folder.path("cache"), "api.shield=1h"};
  {
    const Proxy proxy(settings);
    expect_libxml2s_records(proxy, 0);
    proxy.await_statistic("disk_page_files", feeds.size());
  }
  const Proxy restarted(settings);
  expect_libxml2s_records(restarted, 1);
  EXPECT_EQ(restarted.statistic("parses"), 0);
}

TEST_F(RealFeeds, RecordsAreLibxml2sThroughACluster) {
  Nodes nodes(Nodes::fork(), placing("path"), {"api.shield=1h"});
  expect_libxml2s_records(nodes["left"], 0);
  expect_libxml2s_records(nodes["right"], 1);
  EXPECT_EQ(origin.request_count(), feeds.size());
}

TEST_F(RealFeeds, TwentyEpisodesWithFourFieldsTakeUnderTwoKilobytes) {
  const Proxy proxy;
  const auto reply =
      proxy.get(call_target(origin.url("/podcast-freakonomics.xml"),
                            "xpath=//item&limit=20&field.title=title&field.date=pubDate&"
                            "field.audio=enclosure/@url&field.duration=itunes:duration"),
                {"Accept-Encoding: gzip"});
  EXPECT_THAT(decode("gzip", reply.body), testing::StartsWith(R"({"count": 20,)"));
  EXPECT_LT(reply.body.size(), 2000);
}

TEST_F(RealFeeds, FeedparserReadsAShortFeedAsItDoesTheSource) {
  if (run({"/usr/bin/python3", "-c", "import feedparser"}).status != 0)
    GTEST_SKIP() << "install python3-feedparser";
  const Proxy proxy;
  for (const auto& file : feeds) {
    const std::string script = STRUCTCACHE_SOURCE_DIR "/tests/readers/compare_feeds.py";
    const auto compared = run({"/usr/bin/python3", "-B", script, url_of(file),
                               proxy.url() + call_target(url_of(file), "newest=10"), "10"});
    EXPECT_EQ(compared.status, 0) << file << compared.err;
  }
}

TEST_F(RealFeeds, NewsboatReadsAShortFeed) {
  if (!is_installed("newsboat")) GTEST_SKIP() << "install newsboat";
  const Proxy proxy;
  for (const auto& file : feeds) {
    const TempFolder home;
    const auto urls = home.write("urls", proxy.url() + call_target(url_of(file), "newest=10"));
    const auto read = run({"env", "HOME=" + home.path(), "LC_ALL=C.UTF-8", "newsboat", "-u", urls,
                           "-c", home.path("cache"), "-x", "reload", "print-unread"});
    EXPECT_EQ(read.out, "10 unread articles\n") << file << read.err;
  }
}

}  // namespace
}  // namespace structcache::e2e
