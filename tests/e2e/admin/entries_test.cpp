#include "tests/e2e/admin/admin_test.hpp"

namespace structcache::e2e {

// Three feeds, each with an answer of its own.
class AdminEntries : public FeedTest {
 protected:
  AdminEntries() {
    origin.serve("*", fresh(feed(), {"Content-Type: application/xml"}));
    for (const auto* path : {"/news/a", "/news/ab", "/sport"}) ask(path);
  }

  std::string ask(const std::string& path) const {
    return proxy.query(origin.url(path), "/rss/channel/title").cache();
  }

  std::vector<std::string> listed_paths(const std::string& arguments = "") const {
    std::vector<std::string> paths;
    const auto list = admin_get(proxy, "/api/entries" + arguments);
    for (const auto& entry : list.at("entries")) {
      paths.push_back(entry.at("url").get<std::string>().substr(origin.url().size()));
    }
    return paths;
  }

  int purge(const std::string& kind, const std::string& text) const {
    return admin_post(proxy, "/api/purge", {{kind, text}}).at("purged");
  }
};

TEST_F(AdminEntries, AreListedByPrefixWithTheirPieces) {
  EXPECT_THAT(listed_paths(), testing::ElementsAre("/news/a", "/news/ab", "/sport"));
  EXPECT_THAT(listed_paths("?prefix=" + percent_encode(origin.url("/news/"))),
              testing::ElementsAre("/news/a", "/news/ab"));
  EXPECT_EQ(listed_paths("?limit=2").size(), 2);
  EXPECT_EQ(admin_get(proxy, "/api/entries?limit=2").at("has_more"), true);
  EXPECT_EQ(admin_get(proxy, "/api/entries?limit=3").at("has_more"), false);

  const auto entry = admin_get(proxy, "/api/entries").at("entries").at(0);
  EXPECT_EQ(entry.at("content_bytes"), feed().size());
  EXPECT_EQ(entry.at("content_type"), "application/xml");
  EXPECT_EQ(entry.at("pieces").back().at("kind"), "answer");
  EXPECT_EQ(entry.at("pieces").back().at("query"), "/rss/channel/title");
}

TEST_F(AdminEntries, MayHaveAUrlThatIsNotUtf8) {
  proxy.get(origin.url("/z\xff\"<"));
  EXPECT_EQ(listed_paths().back(), "/z\xef\xbf\xbd\"<");
}

TEST_F(AdminEntries, GoWithAllTheirFragmentsWhenTheirUrlIsPurged) {
  EXPECT_EQ(purge("url", "HTTP://" + origin.authority() + "/news/a"), 1);
  EXPECT_THAT(listed_paths(), testing::ElementsAre("/news/ab", "/sport"));
  EXPECT_EQ(ask("/news/a"), "uri-miss");
  EXPECT_EQ(ask("/news/ab"), "hit");
  EXPECT_EQ(purge("url", origin.url("/never")), 0);
}

TEST_F(AdminEntries, GoWhenAQueryOnThemIsPurged) {
  EXPECT_EQ(purge("url", origin.url("/sport?//item[1]")), 1);
  EXPECT_EQ(ask("/sport"), "uri-miss");
}

TEST_F(AdminEntries, GoWhenTheirPrefixIsPurged) {
  EXPECT_EQ(purge("prefix", origin.url("/news/")), 2);
  EXPECT_EQ(ask("/news/a"), "uri-miss");
  EXPECT_EQ(ask("/news/ab"), "uri-miss");
  EXPECT_EQ(ask("/sport"), "hit");

  // A prefix does not end inside a port number.
  EXPECT_EQ(purge("prefix", origin.url().substr(0, origin.url().size() - 1)), 0);
  EXPECT_EQ(purge("prefix", origin.url()), 3);
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST_F(AdminEntries, StayWhenAPurgeIsFaulty) {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"", "JSON object"},
      {R"({"prefix": "http")", "JSON object"},
      {std::string(30'000, '['), "JSON object"},
      {"{}", "either `url` or `prefix`"},
      {R"({"url": "http://a/", "prefix": "http"})", "either `url` or `prefix`"},
      {R"({"prefix": ""})", "`prefix` is missing or empty"},
      {R"({"prefix": 1})", "`prefix` must be a string"},
      {R"({"prefix": "http", "dry": "yes"})", "`dry` is unknown"},
      {R"({"url": "/sport"})", "`url` must start with http://"}};
  for (const auto& [content, cause] : faults) {
    const auto reply = ask_admin(proxy, "POST", "/api/purge", {}, content);
    EXPECT_EQ(reply.status(), 400) << content;
    EXPECT_THAT(reply.detail(), HasSubstr(cause));
  }
  EXPECT_EQ(ask_admin(proxy, "POST", "/api/purge", {}, std::string(70'000, ' ')).status(), 413);
  EXPECT_THAT(ask_admin(proxy, "GET", "/api/entries?limit=x").detail(), HasSubstr("`limit` must"));
  EXPECT_EQ(listed_paths().size(), 3);
}

TEST(AdminPurge, TakesCopiesOnDiskAndAPathOfTheOneSite) {
  Origin origin;
  origin.serve("*", fresh(feed(), {"Content-Type: application/xml"}));
  const TempFolder folder;
  const Arguments settings = {"origin=" + origin.url(), "cache.dir=" + folder.path()};
  {
    const Proxy proxy(settings);
    for (const auto* path : {"/one", "/old/two", "/three"}) proxy.query(path, "//title");
    proxy.await_statistic("disk_entries", 3);
    EXPECT_GT(proxy.statistic("disk_bytes"), 0);
    admin_post(proxy, "/api/purge", {{"url", "/one"}});
    admin_post(proxy, "/api/purge", {{"prefix", "/old/"}});
  }
  const Proxy proxy(settings);
  EXPECT_EQ(proxy.query("/one", "//title").cache(), "uri-miss");
  EXPECT_EQ(proxy.query("/old/two", "//title").cache(), "uri-miss");
  EXPECT_EQ(proxy.query("/three", "//title").body, "News\nOne\nTwo\n");
  EXPECT_EQ(origin.request_count(), 5);
}

}  // namespace structcache::e2e
