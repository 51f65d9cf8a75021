#include <random>

#include <fmt/format.h>

#include "tests/e2e/admin/admin_test.hpp"

namespace structcache::e2e {
namespace {

// Short titles, and long texts that do not pack well.
std::string wordy_feed(int items) {
  std::mt19937 random(1);
  std::string text = R"(<rss version="2.0"><channel>)";
  for (int item = 0; item < items; ++item) {
    text += fmt::format("<item><title>Title {}</title><text>", item);
    for (int word = 0; word < 400; ++word) text += fmt::format("{:x} ", random());
    text += "</text></item>";
  }
  return text + "</channel></rss>";
}

nlohmann::json path_named(const nlohmann::json& document, const std::string& name) {
  for (const auto& path : document.at("paths")) {
    if (path.at("name") == name) return path;
  }
  throw std::runtime_error(fmt::format("no {} in {}", name, document.dump()));
}

}  // namespace

class QueryBox : public FeedTest {
 protected:
  nlohmann::json ask(const std::string& document, const std::string& xpath) const {
    return admin_post(proxy, "/api/query",
                      {{"url", document}, {"xpath", xpath}, {"format", "text"}});
  }
};

TEST_F(QueryBox, GivesTheAnswerBothSizesAndALinkThatGivesTheSame) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"//item[title = 'One' or @id = 1 + 1]/title", "One\nTwo\n"},
      {"rss/channel/title", "News\n"},
      {"1 + 1", "2\n"},
      {"concat('#%41', \"?&é\")", "#%41?&é\n"}};
  for (const auto& [xpath, answer] : cases) {
    const auto result = ask(url, xpath);
    EXPECT_EQ(result.at("answer"), answer);
    EXPECT_EQ(result.at("answer_bytes"), answer.size());
    EXPECT_EQ(result.at("document_bytes"), feed().size());
    const std::string link = result.at("link");
    ASSERT_THAT(link, testing::StartsWith(proxy.url()));
    EXPECT_EQ(proxy.get(link.substr(proxy.url().size()), {"Accept: text/plain"}).body, answer);
  }
  EXPECT_EQ(ask(url + "?count(//item)", "").at("answer"), "2\n");
  EXPECT_EQ(origin.request_count(), 1);
  proxy.await_statistic("hits", 8);
}

TEST_F(QueryBox, MeasuresADocumentThatIsNotKeptOrHasMoved) {
  origin.serve("/private", response_text(200, {"Cache-Control: no-store"}, feed()));
  origin.serve("/moved", response_text(302, {"Location: /feed.xml"}));
  EXPECT_EQ(ask(origin.url("/private"), "//title").at("document_bytes"), feed().size());
  EXPECT_EQ(ask(origin.url("/moved"), "//title").at("document_bytes"), feed().size());
  EXPECT_EQ(origin.request_count(), 3);
}

TEST_F(QueryBox, ShortensALongAnswer) {
  origin.serve("/long", fresh("<t>" + std::string(100'000, 'x') + "</t>"));
  const auto result = ask(origin.url("/long"), "/t");
  EXPECT_EQ(result.at("answer"), std::string(65'536, 'x'));
  EXPECT_EQ(result.at("answer_bytes"), 100'001);
  EXPECT_EQ(result.at("is_shortened"), true);
}

TEST(QueryBoxRules, AreThoseOfTheProxy) {
  Origin allowed;
  Origin denied;
  allowed.serve("/away", response_text(302, {"Location: " + denied.url("/feed.xml")}));
  const Proxy proxy({fmt::format(R"(access.only_destinations=["{}"])", allowed.authority())});
  for (const auto& url : {denied.url("/feed.xml"), allowed.url("/away")}) {
    const nlohmann::json content = {{"url", url}, {"xpath", "/*"}};
    EXPECT_EQ(ask_admin(proxy, "POST", "/api/query", {}, content.dump()).status(), 403) << url;
  }
  EXPECT_EQ(allowed.request_count(), 1);
  EXPECT_EQ(denied.connection_count(), 0);
}

class DocumentTree : public testing::TestWithParam<std::string> {
 protected:
  DocumentTree() { origin.serve("*", fresh(wordy_feed(40), {"Content-Type: application/xml"})); }

  nlohmann::json look(const Proxy& proxy) const {
    return admin_get(proxy, "/api/document?url=" + percent_encode(url));
  }
  bool keeps_parts() const { return GetParam().starts_with("structcache"); }

  Origin origin;
  const std::string url = origin.url("/feed.xml");
};

INSTANTIATE_TEST_SUITE_P(Under, DocumentTree,
                         testing::Values("structcache", "structcache-classic", "gdfs"));

TEST_P(DocumentTree, ShowsAWholeDocumentAndChangesNothing) {
  const Proxy proxy({"cache.xml_policy=" + GetParam()});
  EXPECT_EQ(ask_admin(proxy, "GET", "/api/document?url=" + url).status(), 404);
  proxy.get(url);
  ASSERT_TRUE(eventually([&] { return proxy.statistic("cache_entries") == 1; }));
  const auto cache_bytes = proxy.statistic("cache_bytes");
  const auto as_object = look(proxy);
  EXPECT_EQ(as_object.at("declarations").at("item").at("content"), "(title, text)");
  EXPECT_EQ(path_named(as_object, "title").at("elements"), 40);
  EXPECT_EQ(path_named(as_object, "title").at("kept"), 0);
  EXPECT_EQ(proxy.statistic("cache_bytes"), cache_bytes);

  for (int round = 0; round < 3; ++round) proxy.query(url, "/rss/channel/item/title");
  const auto queried = look(proxy);
  const auto title = path_named(queried, "title");
  EXPECT_EQ(queried.at("is_whole"), true);
  EXPECT_EQ(title.at("kept"), keeps_parts() ? 40 : 0);
  EXPECT_EQ(title.at("answers"), 1);
  EXPECT_EQ(path_named(queried, "text").at("answers"), 0);
  EXPECT_EQ(title.at("score") > path_named(queried, "text").at("score"), keeps_parts());
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_P(DocumentTree, ShowsWhatIsLeftOfADocumentThatDoesNotFit) {
  const Proxy proxy({"cache.xml_policy=" + GetParam(), "cache.size=32KiB"});
  proxy.query(url, "/rss/channel/item/title");
  const auto document = look(proxy);
  EXPECT_EQ(document.at("is_whole"), false);
  EXPECT_EQ(document.at("paths").empty(), !keeps_parts());
  if (!keeps_parts()) return;
  EXPECT_EQ(path_named(document, "title").at("kept"), 40);
  if (GetParam() == "structcache") {
    EXPECT_LT(path_named(document, "text").at("kept"), 40);
    EXPECT_EQ(document.at("declarations").at("item").at("content"), "(title, text)");
    EXPECT_EQ(path_named(document, "text").at("kept_in_part"), 0);
    EXPECT_EQ(path_named(document, "rss").at("kept").get<int>() +
                  path_named(document, "rss").at("kept_in_part").get<int>(),
              1);
    EXPECT_FALSE(document.at("declarations").contains("text"));
  } else {
    EXPECT_EQ(path_named(document, "item").at("kept"), 0);
  }
}

TEST(Dashboard, WorksInChromium) {
  if (is_sanitized) GTEST_SKIP() << "the tests above cover the daemon's side";
  if (!is_installed("chromium") || !is_installed("python3")) {
    GTEST_SKIP() << "install chromium and python3";
  }
  const auto finished = run(
      {"python3", "-B", STRUCTCACHE_SOURCE_DIR "/tests/browser/dashboard.py", STRUCTCACHE_BINARY});
  EXPECT_EQ(finished.status, 0) << finished.err;
}

}  // namespace structcache::e2e
