#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

using UrlRules = FeedTest;

TEST_F(UrlRules, AQueryStartsWithASlashAParenthesisOrAFunction) {
  EXPECT_EQ(text_at("/feed.xml?/rss/channel/title"), "News\n");
  EXPECT_EQ(text_at("/feed.xml?(//title)[last()]"), "Two\n");
  EXPECT_EQ(text_at("/feed.xml?count(//item)"), "2\n");
  EXPECT_EQ(text_at("/feed.xml?%2Frss%2Fchannel%2Ftitle"), "News\n");
  EXPECT_EQ(text_at("/feed.xml?callback(1)"), "no such page");
  EXPECT_EQ(text_at("/feed.xml?path=/rss"), "no such page");
}

TEST_F(UrlRules, ASourceKeepsItsOwnQuery) {
  origin.serve("/feed?page=2", fresh(feed("Page two")));
  EXPECT_EQ(text_at("/feed?page=2?//item[1]"), "Page two\n");
  EXPECT_EQ(text_at("/feed?page=2?concat('a?/b',1)"), "a?/b1\n");
}

TEST_F(UrlRules, AllSpellingsShareOneEntry) {
  origin.serve("/feed.xml", fresh(feed("café")));
  EXPECT_EQ(text_at("/feed.xml?//item[title=\"café\"]/@id|/none"), "1\n");
  for (const auto* spelling : {"//item%5Btitle=%22caf%C3%A9%22%5D/@id%7C/none",
                               "//item[%20title%20=%20'café'%20]/attribute::id|/none"}) {
    const auto reply = proxy.get(url + "?" + spelling, {"Accept: text/plain"});
    EXPECT_EQ(reply.body, "1\n");
    EXPECT_EQ(reply.cache(), "hit") << spelling;
  }
}

TEST_F(UrlRules, APlusIsASpaceOnlyFromAFormEncoder) {
  EXPECT_EQ(text_at("/feed.xml?count(//item)+1"), "3\n");
  EXPECT_EQ(text_at("/feed.xml?%2F%2Fitem%5B%40id%3D1+or+%40id%3D9%5D="), "One\n");
  EXPECT_EQ(text_at("/feed.xml?count%28%2F%2Fitem%29+%2B+1"), "3\n");
}

TEST_F(UrlRules, OnlyGetAndHeadAreSplit) {
  proxy.send("POST", url + "?/rss", {}, "x");
  EXPECT_EQ(origin.last_request().target(), "/feed.xml?/rss");
}

TEST_F(UrlRules, AnOrdinarySitesUrlIsForwardedUntouchedAndRemembered) {
  const std::vector<std::string> sources = {
      response_text(200, {"Content-Type: text/html"}, "<!DOCTYPE html><html><p>Home"),
      response_text(200, {"Content-Type: text/html"}, "<html><body>Well formed</body></html>"),
      response_text(200, {"Content-Type: image/png"}, "\x89PNG\r\n\x1a\n"),
      response_text(200, {}, ""),
      response_text(204),
      response_text(404)};
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const auto page = "/index" + std::to_string(i) + ".php";
    const auto route = page + "?/feeds/a%20b/2024-01.rss2&x=[";
    origin.serve(page, sources[i]);
    origin.serve(route, response_text(200, {}, "the site's own"));
    const auto before = origin.request_count();

    EXPECT_EQ(text_at(route), "the site's own") << sources[i];
    EXPECT_EQ(text_at(route), "the site's own");
    EXPECT_EQ(origin.request_count() - before, 3) << sources[i];
  }
}

TEST_F(UrlRules, OneUsersSignInPageDoesNotHideAnothersFeed) {
  origin.answer("/feed.xml", [](const Message& request) {
    return request.has("X-Api-Key") ? fresh(feed()) : response_text(401);
  });
  EXPECT_EQ(proxy.query(url, "//item[1]").status(), 404);
  EXPECT_EQ(proxy.query(url, "//item[1]", {"X-Api-Key: k"}).body, "One\n");
}

TEST_F(UrlRules, AFeedThatFailsOnceIsNotTakenForAnOrdinarySite) {
  origin.serve("/feed.xml", stale(feed()));
  proxy.query(url, "//item[1]");
  origin.serve("/feed.xml", response_text(503));
  EXPECT_EQ(proxy.query(url, "//item[1]").status(), 502);
  origin.serve("/feed.xml", fresh(feed("Back")));
  EXPECT_EQ(proxy.query(url, "//item[1]").body, "Back\n");
}

TEST_F(UrlRules, ExcludedUrlsAreNeverSplit) {
  const Proxy excluding({R"(xpath.exclude=["/feed.*"])"});
  excluding.get(url + "?/rss");
  ASSERT_EQ(origin.request_count(), 1);
  EXPECT_EQ(origin.last_request().target(), "/feed.xml?/rss");
}

TEST_F(UrlRules, TheHeaderFormLeavesTheUrlWhole) {
  origin.serve("/index.php?/feeds/index.rss2", fresh(feed()));
  const auto reply = proxy.get(origin.url("/index.php?/feeds/index.rss2"),
                               {"XPath: rss/*/title", "Accept: text/plain"});
  EXPECT_EQ(reply.body, "News\n");
  EXPECT_THAT(reply.header("Vary"), HasSubstr("XPath"));
  EXPECT_FALSE(origin.last_request().has("XPath"));
  EXPECT_THAT(proxy.get(url).header("Vary"), HasSubstr("XPath"));
}

TEST_F(UrlRules, TheHeaderFormHasNoFallback) {
  origin.serve("/image", fresh("\x89PNG\r\n\x1a\n"));
  const auto not_xml = proxy.get(origin.url("/image"), {"XPath: /a"});
  EXPECT_EQ(not_xml.status(), 502);
  EXPECT_THAT(not_xml.detail(), HasSubstr("XML"));
  origin.serve("/events",
               fresh("", {"Content-Type: text/event-stream", "Transfer-Encoding: chunked"}));
  EXPECT_THAT(proxy.get(origin.url("/events"), {"XPath: /a"}).detail(), HasSubstr("event stream"));
  const auto missing = proxy.get(origin.url("/missing"), {"XPath: /a"});
  EXPECT_EQ(missing.status(), 404);
  EXPECT_THAT(missing.detail(), HasSubstr("no document to query"));
}

TEST_F(UrlRules, QueryingAWebPageByHeaderLeavesItsOwnLinksAlone) {
  origin.serve("/", fresh("<html><p>Home</p></html>", {"Content-Type: text/html"}));
  origin.serve("/?/html", fresh("a page"));
  EXPECT_EQ(proxy.get(origin.url("/"), {"XPath: /html", "Accept: text/plain"}).body, "Home\n");
  EXPECT_EQ(text_at("/?/html"), "a page");
}

TEST_F(UrlRules, InvalidXPathIsA400WithItsPosition) {
  const auto reply = proxy.get(url + "?/rss/item[1");
  EXPECT_EQ(reply.status(), 400);
  EXPECT_THAT(reply.detail(), HasSubstr("position 12"));
  EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=http_request_error");
  EXPECT_TRUE(reply.has("Cache-Status"));
}

TEST_F(UrlRules, DoubleEncodingIsNamed) {
  const auto reply = proxy.get(url + "?//item%5Btitle=%2522One%2522%5D");
  EXPECT_EQ(reply.status(), 400);
  EXPECT_THAT(reply.detail(), HasSubstr("double encoding"));
}

TEST_F(UrlRules, AQueryOverItsLimitsIsA422) {
  EXPECT_EQ(proxy.query(url, repeat("/rss", 1025)).status(), 422);
  EXPECT_EQ(proxy.query(url, repeat("(", 70) + "1" + repeat(")", 70)).status(), 422);
  EXPECT_EQ(Proxy({"xpath.max_answer=10"}).query(url, "//title").status(), 422);
}

}  // namespace structcache::e2e
