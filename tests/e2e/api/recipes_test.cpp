// Runs docs/recipes.md, with this test's own addresses in place of the page's.

#include <fmt/format.h>

#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/support/debian_server.hpp"

namespace structcache::e2e {
namespace {

constexpr std::string_view harbour_feed =
    R"(<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"><channel>
  <title>Harbour Talk</title>
  <itunes:image href="https://example.com/harbour.png"/>
  <item><title>A sailor's knots</title><pubDate>Tue, 03 Sep 2024 10:00:00 GMT</pubDate></item>
  <item><title>Tides and the moon</title><pubDate>Tue, 01 Oct 2024 10:00:00 GMT</pubDate></item>
  <item><title>Winter tides</title><pubDate>Tue, 03 Dec 2024 10:00:00 GMT</pubDate><category>sea</category><category>weather</category><enclosure url="https://example.com/4.mp3"/></item>
  <item><title>The pilot boat</title><pubDate>Tue, 05 Nov 2024 05:00:00 EST</pubDate><enclosure url="https://example.com/3.mp3"/></item>
</channel></rss>)";

constexpr std::string_view garden_feed =
    "<rss><channel><title>The Garden</title><item><title>Pruning</title></item></channel></rss>";

constexpr std::string_view evening_guide = R"(<tv>
<programme channel="one.example" start="20241203190000 +0100" stop="20241203200000 +0100"><title>News</title></programme>
<programme channel="one.example" start="20241203210000 +0100" stop="20241203230000 +0100"><title>Late Film</title></programme>
<programme channel="two.example" start="20241203200000 +0100" stop="20241203210000 +0100"><title>Football</title></programme>
<programme channel="one.example" start="20241203200000 +0100" stop="20241203210000 +0100"><title>The Quiz</title></programme>
<programme channel="one.example" start="20241203230000 +0100" stop="20241204000000 +0100"><title>Night</title></programme>
</tv>)";

class Recipes : public testing::Test {
 protected:
  Recipes() {
    origin.serve("/harbour.xml", fresh(here(harbour_feed)));
    origin.serve("/garden.xml", fresh(here(garden_feed)));
    origin.serve("/guide.xml", fresh(here(evening_guide)));
  }

  std::string here(std::string_view written) const {
    std::string text(written);
    for (const auto& [theirs, ours] : stand_ins) {
      for (auto at = text.find(theirs); at != std::string::npos;
           at = text.find(theirs, at + ours.size()))
        text.replace(at, theirs.size(), ours);
    }
    return text;
  }

  // The code blocks in one language, between two headings.
  std::vector<std::string> blocks(const std::string& language, const std::string& from,
                                  const std::string& to = "\n# ") const {
    const auto start = page.find(from);
    const auto part = page.substr(start, page.find(to) - start);
    const auto fence = "```" + language + "\n";
    std::vector<std::string> found;
    for (auto at = part.find(fence); at != std::string::npos; at = part.find(fence, at)) {
      at += fence.size();
      found.push_back(here(part.substr(at, part.find("\n```", at) - at)));
    }
    return found;
  }

  void expect_outputs(std::size_t count, const std::string& from,
                      const std::string& to = "\n# ") const {
    const auto commands = blocks("sh", from, to);
    const auto outputs = blocks("text", from, to);
    ASSERT_EQ(commands.size(), count);
    for (std::size_t i = 0; i < count; ++i) {
      auto printed = run({"env", "KEY=" + key, "CURL_CA_BUNDLE=" + certificate.file(), "sh", "-c",
                          commands[i]})
                         .out;
      if (printed.ends_with('\n')) printed.pop_back();
      EXPECT_EQ(printed, outputs.at(i)) << commands[i];
    }
  }

  // The page's settings and its file of keys.
  Arguments published(Arguments more) {
    const auto made = run_structcache({"new-key", "app"});
    key = made.out.substr(0, made.out.find('\n'));
    stand_ins["DIGEST"] = CallObject::parse(made.err.substr(made.err.find('{')))["key_sha256"];
    const auto files = blocks("json", "## Publishing");
    folder.write("keys.json", files.at(1));
    more.push_back("--config=" + folder.write("settings.json", files.at(0)));
    more.emplace_back("access.destinations=127.0.0.1");
    return more;
  }

  const std::string page = read_file(STRUCTCACHE_SOURCE_DIR "/docs/recipes.md");
  const Certificate certificate;
  const TempFolder folder;
  Origin origin;
  std::map<std::string, std::string> stand_ins = {{"https://example.com", origin.url()}};
  std::string key;
};

TEST_F(Recipes, ForQueries) {
  const Proxy proxy;
  stand_ins["http://127.0.0.1:3128"] = proxy.url();
  expect_outputs(7, "## A list", "## Publishing");
}

TEST_F(Recipes, ForPublishingAlone) {
  const Proxy proxy(published({"tls.listen=127.0.0.1:0", "tls.certificate=" + certificate.file(),
                               "tls.key=" + certificate.key()}));
  stand_ins["feeds.example.com:8443"] = fmt::format("127.0.0.1:{}", proxy.tls_port());
  expect_outputs(1, "## Publishing", "### Behind");
  EXPECT_EQ(proxy.get(origin.url("/garden.xml")).status(), 403);
  EXPECT_EQ(proxy.get("/" + origin.url("/garden.xml")).status(), 404);
}

TEST_F(Recipes, ForPublishingBehindNginx) {
  const auto program = debian_server("nginx");
  if (program.empty()) GTEST_SKIP() << "install nginx";
  auto settings = published({"access.trusted_proxies=127.0.0.1"});
  auto without_tls = CallObject::parse(read_file(folder.path("settings.json")));
  without_tls.erase("tls");
  folder.write("settings.json", without_tls.dump());
  Proxy proxy(settings);
  stand_ins["http://127.0.0.1:3128"] = proxy.url();

  // nginx takes no port 0, so it gets one that was free a moment ago.
  const auto port = Origin().port();
  const auto file = folder.write(
      "nginx.conf", fmt::format(R"(
daemon off; master_process off; pid {1}/pid; error_log stderr;
events {{}}
http {{
  access_log off; client_body_temp_path {1}; proxy_temp_path {1}; fastcgi_temp_path {1};
  uwsgi_temp_path {1}; scgi_temp_path {1};
  server {{ listen 127.0.0.1:{0}; {2} }}
}})",
                                port, folder.path(), blocks("nginx", "### Behind").at(0)));
  const Process nginx({program, "-e", "stderr", "-c", file});
  await_listening(nginx, port);
  const auto front = fmt::format("http://127.0.0.1:{}", port);
  stand_ins["https://feeds.example.com"] = front;
  expect_outputs(1, "### Behind");

  run({"curl", "--interface", "127.0.0.9", "-H", "X-Forwarded-For: 192.0.2.7", "-H",
       "Forwarded: for=192.0.2.7", front + "/v1/query"});
  EXPECT_THAT(proxy.stop(), HasSubstr(R"("client":"127.0.0.9")"));
}

}  // namespace
}  // namespace structcache::e2e
