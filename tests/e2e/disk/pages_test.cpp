#include <fstream>

#include <fmt/format.h>

#include "tests/e2e/admin/admin_test.hpp"
#include "tests/e2e/disk/disk_tier_test.hpp"
#include "tests/e2e/support/crowd.hpp"

namespace structcache::e2e {
namespace {

class DiskPages : public DiskTier {
 protected:
  // Its texts do not pack to less than half, so the pages take a file of their own.
  static std::string items(std::size_t count, const std::string& word = "Item") {
    std::mt19937_64 random(1);
    std::string text = "<feed>";
    for (std::size_t number = 1; number <= count; ++number) {
      text += fmt::format("<item><title>{} {}</title><text>", word, number);
      for (int part = 0; part < 30; ++part) text += fmt::format("{:016x}", random());
      text += "</text></item>";
    }
    return text + "</feed>";
  }

  static Headers as_xml(Headers headers = {}) {
    headers.emplace_back("Content-Type: text/xml");
    return headers;
  }

  Message title(int number, const Headers& headers = {}, const std::string& path = "/feed") const {
    return proxy->query(origin.url(path), fmt::format("/feed/item[{}]/title", number), headers);
  }

  std::uint64_t parses() const { return proxy->statistic("parses"); }

  // The body's, and then the pages'.
  std::vector<std::filesystem::path> files() const {
    std::vector<std::filesystem::path> found(std::filesystem::directory_iterator(folder / "bodies"),
                                             {});
    std::ranges::sort(found, {}, [](const auto& file) {
      return read_file(file).substr(8).starts_with("scpages");
    });
    EXPECT_EQ(found.size(), 2);
    return found;
  }

  // Leaves a daemon that has only the pages of /feed: it finds the body's file gone, and drops it.
  void lose_the_body(const Arguments& settings = {}) {
    proxy.reset();
    std::filesystem::remove(files().at(0));
    start(settings);
    get("/feed", {"Cache-Control: only-if-cached"});
    proxy->await_statistic("disk_entries", 0);
    start(settings);
  }

  void kill_daemon() {
    // A purge is answered once all earlier changes are synced.
    proxy->send("PURGE", origin.url("/nothing"));
    proxy->process().kill();
  }

  std::size_t bytes_read() {
    const auto text = read_file(fmt::format("/proc/{}/io", proxy->process().id()));
    return std::stoull(text.substr(text.find(' ')));
  }
};

class DiskPagesByPolicy : public DiskPages, public testing::WithParamInterface<std::string> {};

TEST_P(DiskPagesByPolicy, AQueryAfterARestartParsesNothingAndGivesTheSameAnswer) {
  const Arguments settings = {"cache.xml_policy=" + GetParam()};
  origin.serve("/small", fresh(items(3), as_xml()));
  origin.serve("/large", fresh(items(3000), as_xml()));
  start(settings);
  std::vector<Message> before;
  for (const auto* path : {"/small", "/large"}) before.push_back(title(2, {}, path));
  EXPECT_EQ(parses(), 2);
  proxy->await_statistic("disk_page_files", 2);
  EXPECT_EQ(proxy->statistic("disk_entries"), 2);

  start(settings);
  for (std::size_t at = 0; const auto* path : {"/small", "/large"}) {
    const auto reply = title(2, {}, path);
    EXPECT_EQ(reply.body, "Item 2\n");
    EXPECT_EQ(reply.header("ETag"), before.at(at++).header("ETag"));
    EXPECT_EQ(reply.cache(), "derived");
    EXPECT_EQ(title(3, {}, path).body, "Item 3\n");
  }
  EXPECT_EQ(title(2999, {}, "/large").body, "Item 2999\n");
  EXPECT_EQ(get("/small").body, items(3));
  EXPECT_EQ(parses(), 0);
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_P(DiskPagesByPolicy, WhatMemoryCannotHoldIsNotParsedAgain) {
  origin.serve("/feed", fresh(items(3000), as_xml()));
  start({"cache.xml_policy=" + GetParam(), "cache.size=128KiB"});
  for (int number = 1; number < 3000; number += 333)
    EXPECT_EQ(title(number).body, fmt::format("Item {}\n", number));
  EXPECT_EQ(proxy->query(origin.url("/feed"), "count(//text[string-length() = 480])").body,
            "3000\n");
  EXPECT_EQ(parses(), 1);
  EXPECT_EQ(origin.request_count(), 1);
}

INSTANTIATE_TEST_SUITE_P(Each, DiskPagesByPolicy,
                         testing::Values("structcache", "structcache-classic", "gdfs", "lru"));

TEST_F(DiskPages, OnlyWhatAQueryNeedsIsReadAndThenKeptInMemory) {
  origin.serve("/feed", fresh(items(20'000), as_xml()));
  start();
  title(1);
  start();
  const auto before = bytes_read();
  EXPECT_EQ(title(2).body, "Item 2\n");
  EXPECT_LT(bytes_read() - before, std::filesystem::file_size(files().at(1)) / 10);
  EXPECT_EQ(proxy->query(origin.url("/feed"), "string(/feed/item[2]/title)").body, "Item 2\n");
  proxy->await_statistic("requests", 2);
  EXPECT_EQ(proxy->statistic("disk_hits"), 1);
}

TEST_F(DiskPages, ABodyInMemoryIsNotParsedEither) {
  origin.serve("/feed", fresh(items(1000), as_xml()));
  start();
  title(1);
  start();
  get("/feed");
  EXPECT_EQ(title(2).body, "Item 2\n");
  EXPECT_EQ(parses(), 0);
}

TEST_F(DiskPages, TheyServeWithoutTheBodyAndShowThatTheSourceIsXml) {
  origin.serve("/feed", fresh(items(1000), {"Content-Type: text/plain"}));
  start();
  title(1);
  lose_the_body();
  origin.serve("/feed", fresh("<html>Back soon", {"Content-Type: text/html"}));
  EXPECT_NE(title(2, {"Cache-Control: no-cache"}).body, "<html>Back soon");
  EXPECT_EQ(title(3).body, "Item 3\n");
  EXPECT_EQ(parses(), 0);
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(DiskPages, TheyAreKeptOfABodyThatIsTooLargeForTheDisk) {
  std::string text = "<feed>";
  for (int number = 1; number <= 3000; ++number)
    text += fmt::format("<item><title>{}</title><text>{:1000}</text></item>", number, "same");
  origin.serve("/feed", fresh(text + "</feed>", as_xml()));
  const Arguments settings = {"cache.disk_size=1MiB"};
  start(settings);
  at_once(4, [&](int client) { title(client + 1); });
  // The same bytes once more need no new pages.
  title(1, {"Cache-Control: no-cache"});

  start(settings);
  EXPECT_EQ(proxy->statistic("disk_entries"), 0);
  EXPECT_EQ(title(2000).body, "2000\n");
  EXPECT_EQ(parses(), 0);
}

TEST_F(DiskPages, OneValidationRefreshesThemForAllAndForGood) {
  origin.answer("/feed", [](const Message& request) {
    return request.header("If-None-Match") == "\"1\""
               ? response_text(304, {"Cache-Control: max-age=3600"})
               : stale(items(1000), as_xml({"ETag: \"1\""}));
  });
  start();
  title(1);
  lose_the_body();
  at_once(8, [&](int client) {
    EXPECT_EQ(title(client + 1).body, fmt::format("Item {}\n", client + 1));
  });
  EXPECT_EQ(parses(), 0);
  EXPECT_EQ(origin.request_count(), 2);

  start();
  EXPECT_EQ(title(20).cache(), "derived");
  EXPECT_EQ(parses(), 0);
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(DiskPages, TheSameBytesSentAgainKeepThem) {
  origin.serve("/feed", stale(items(1000), as_xml()));
  start();
  title(1);
  start();
  origin.serve("/feed", fresh(items(1000), as_xml()));
  EXPECT_EQ(title(2).body, "Item 2\n");
  EXPECT_EQ(parses(), 0);

  lose_the_body();
  EXPECT_EQ(title(3).cache(), "derived");
  EXPECT_EQ(parses(), 0);
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(DiskPages, TheyGoWithTheirVersionEvenIfTheDaemonIsKilled) {
  const std::vector<std::string> dropped = {"/replaced", "/private", "/gone",
                                            "/posted",   "/purged",  "/old/one"};
  origin.serve("*", fresh(items(3, "Old"), as_xml()));
  start();
  for (const auto& path : dropped) title(1, {}, path);
  title(1, {}, "/kept");
  kill_daemon();

  start();
  EXPECT_EQ(proxy->statistic("disk_page_files"), 7);
  origin.serve("*", fresh(items(3, "New"), as_xml()));
  origin.serve("/private", response_text(200, as_xml({"Cache-Control: private"}), items(3, "New")));
  origin.serve("/gone", response_text(410, {"Cache-Control: no-store"}));
  for (const auto* path : {"/replaced", "/private", "/gone"})
    get(path, {"Cache-Control: no-cache"});
  proxy->send("POST", origin.url("/posted"));
  proxy->send("PURGE", origin.url("/purged"));
  EXPECT_EQ(admin_post(*proxy, "/api/purge", {{"prefix", origin.url("/old/")}}).at("purged"), 1);
  proxy->await_statistic("disk_page_files", 1);
  kill_daemon();

  origin.serve("/gone", fresh(items(3, "New"), as_xml()));
  start();
  EXPECT_EQ(title(2, {}, "/kept").body, "Old 2\n");
  EXPECT_EQ(parses(), 0);
  for (const auto& path : dropped) EXPECT_EQ(title(2, {}, path).body, "New 2\n") << path;
}

TEST_F(DiskPages, EachVariantHasItsOwn) {
  origin.answer("/feed", [](const Message& request) {
    return fresh(items(3, request.header("Accept-Language")), as_xml({"Vary: Accept-Language"}));
  });
  start();
  for (const std::string language : {"en", "fr"}) title(1, {"Accept-Language: " + language});
  start();
  for (const std::string language : {"fr", "de", "en"})
    EXPECT_EQ(title(2, {"Accept-Language: " + language}).body, language + " 2\n");
  EXPECT_EQ(parses(), 1);
}

TEST_F(DiskPages, NoneAreWrittenOfWhatMayNotBeShared) {
  for (const std::string rule : {"private", "no-store"})
    origin.serve("/" + rule, response_text(200, as_xml({"Cache-Control: " + rule}), items(3)));
  origin.serve("/feed", fresh(items(3), as_xml()));
  origin.serve("/page", fresh("<html><p>Hello</p></html>", {"Content-Type: text/html"}));
  start();
  for (const auto* path : {"/private", "/no-store"}) EXPECT_EQ(title(1, {}, path).body, "Item 1\n");
  EXPECT_EQ(title(1, {"Authorization: alice"}).body, "Item 1\n");
  EXPECT_EQ(title(1, {"Cache-Control: no-store"}).body, "Item 1\n");
  EXPECT_EQ(get("/page", {"XPath: count(//p)"}).status(), 200);
  start();
  EXPECT_EQ(proxy->statistic("disk_page_files"), 0);
}

TEST_F(DiskPages, OtherSettingsForReadingMeanANewParse) {
  origin.serve("/feed", fresh("<feed><item><title>Q & A</title></item></feed>", as_xml()));
  start();
  const auto repaired = title(1);
  start();
  EXPECT_EQ(title(1).header("XML-Repairs"), repaired.header("XML-Repairs"));
  EXPECT_EQ(parses(), 0);
  for (const auto* setting : {"xml.strict=true", "xml.max_depth=2"}) {
    start({setting});
    EXPECT_EQ(title(1).status(), 502) << setting;
  }
}

TEST_F(DiskPages, DamageFallsBackOnTheBodyAndIsMended) {
  const std::string all_texts = "count(//item[string-length(.) > 480])";
  origin.serve("/feed", fresh(items(2000), as_xml()));
  start();
  title(1);
  for (const double place : {0.0001, 0.5, 0.99}) {
    proxy.reset();
    const auto file = files().at(1);
    auto bytes = read_file(file);
    bytes.at(static_cast<std::size_t>(place * static_cast<double>(bytes.size()))) ^= 1;
    std::ofstream(file, std::ios::binary) << bytes;

    start();
    EXPECT_EQ(proxy->query(origin.url("/feed"), all_texts).body, "2000\n") << place;
    EXPECT_EQ(parses(), 1);
    proxy->await_statistic("disk_damaged", 1);
    start();
    EXPECT_EQ(proxy->query(origin.url("/feed"), all_texts).body, "2000\n");
    EXPECT_EQ(parses(), 0);
  }
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(DiskPages, WithoutABodyAFileThatIsCutFallsBackOnTheOrigin) {
  origin.serve("/feed", fresh(items(2000), as_xml()));
  start();
  title(1);
  lose_the_body();
  std::filesystem::resize_file(only_body_file(), 10'000);
  EXPECT_EQ(title(1999).body, "Item 1999\n");
  EXPECT_EQ(origin.request_count(), 2);
}

}  // namespace
}  // namespace structcache::e2e
