// What real clients and sites send, and the standards allow.

#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

using FieldCases = FeedTest;

TEST_F(FieldCases, ATokenDoesNotFollowAGatewayRedirectToAnotherSite) {
  Origin other;
  origin.serve("/start", response_text(302, {"Location: /own"}));
  origin.serve("/own", response_text(302, {"Location: " + other.url("/first")}));
  other.serve("/first", response_text(302, {"Location: /second"}));
  other.serve("/second", fresh("the other site"));

  for (const std::string token : {"Authorization: Bearer secret", "X-Api-Key: secret"}) {
    const auto curl = run({"curl", "-sL", "-H", token, proxy.url() + "/" + origin.url("/start")});
    EXPECT_EQ(curl.out, "the other site");
    EXPECT_THAT(origin.last_request().headers, testing::Contains(token));
  }
  for (const auto& request : other.requests())
    EXPECT_THAT(request.headers, testing::Each(Not(HasSubstr("secret"))));
}

TEST_F(FieldCases, ARedirectGivenWithoutATokenIsNotReusedWithOne) {
  origin.serve("/away", response_text(301, {"Location: http://site.invalid/x"}));
  const auto plain = proxy.get("/" + origin.url("/away"));
  EXPECT_EQ(plain.header("Location"), "/http://site.invalid/x");
  EXPECT_THAT(plain.header("Vary"), HasSubstr("Authorization"));
  const auto hit = proxy.get("/" + origin.url("/away"), {"Authorization: Bearer secret"});
  EXPECT_EQ(hit.cache(), "hit");
  EXPECT_EQ(hit.header("Location"), "/anonymous/http://site.invalid/x");
}

TEST_F(FieldCases, AllThatMayBeQueriedVariesOnXPath) {
  const std::vector<std::string> replies = {
      fresh(feed(), {"Content-Type: text/plain"}),
      fresh(feed(), {"Content-Type: application/octet-stream"}),
      fresh(gzip(feed()), {"Content-Type: application/gzip"}), fresh(feed()),
      response_text(304, {"ETag: \"a\""})};
  for (std::size_t i = 0; i < replies.size(); ++i) {
    const auto path = "/" + std::to_string(i);
    origin.serve(path, replies[i]);
    EXPECT_EQ(proxy.get(origin.url(path), {"If-None-Match: \"a\""}).header("Vary"), "XPath") << i;
  }
  origin.serve("/varied", fresh(feed(), {"Content-Type: text/plain", "Vary: A"}));
  origin.serve("/words", fresh("just words", {"Content-Type: text/plain", "Vary: A"}));
  for (int i = 0; i < 2; ++i) {
    EXPECT_EQ(proxy.get(origin.url("/varied")).header("Vary"), "A, XPath");
    EXPECT_EQ(proxy.get(origin.url("/words")).body, "just words");
  }
  EXPECT_EQ(proxy.get(origin.url("/words")).header("Vary"), "A");
  origin.serve("/image", fresh("\x89PNG", {"Content-Type: image/png"}));
  EXPECT_FALSE(proxy.get(origin.url("/image")).has("Vary"));
}

TEST_F(FieldCases, TheOriginDecidesOnAConditionThatTheCopyDoesNotMeet) {
  origin.serve("/", fresh("old", {"ETag: \"a\"", "Last-Modified: " + http_date(-100)}));
  proxy.get(origin.url("/"));
  EXPECT_EQ(proxy.get(origin.url("/"), {"If-Match: \"a\""}).cache(), "hit");

  origin.serve("/", response_text(412));
  const auto since = "If-Unmodified-Since: " + http_date(-1000);
  EXPECT_THAT(proxy.get(origin.url("/"), {since}).header("Cache-Status"),
              HasSubstr("fwd-status=412"));
  EXPECT_THAT(origin.last_request().headers, testing::Contains(since));

  origin.serve("/", fresh("new", {"ETag: \"b\""}));
  EXPECT_EQ(proxy.get(origin.url("/"), {"If-Match: \"b\""}).body, "new");
  EXPECT_EQ(origin.last_request().header("If-Match"), "\"b\"");
}

TEST_F(FieldCases, ClientsThatOnlyValidateStillFillTheCache) {
  const auto page = repeat("0123456789", 1'000'000);
  for (const std::string caching : {"max-age=3600", "private"}) {
    const Headers headers = {"ETag: \"a\"", "Cache-Control: " + caching};
    origin.answer("/" + caching, [=](const Message& request) {
      return request.has("If-None-Match") ? response_text(304, headers)
                                          : response_text(200, headers, page);
    });
    const auto before = origin.request_count();
    for (int i = 0; i < 5; ++i)
      EXPECT_EQ(proxy.get(origin.url("/" + caching), {"If-None-Match: \"a\""}).status(), 304);
    EXPECT_EQ(origin.request_count() - before, caching == "private" ? 5 : 2);
  }
  EXPECT_TRUE(origin.last_request().has("If-None-Match"));
  EXPECT_TRUE(proxy.get(origin.url("/max-age=3600")).body == page);
  EXPECT_EQ(origin.request_count(), 7);
}

TEST_F(FieldCases, ARangeLosesTheWholeBodysDigests) {
  origin.serve("/", fresh("0123456789", {"Content-Digest: sha-256=:AA==:", "Content-MD5: AA==",
                                         "Repr-Digest: sha-256=:AA==:"}));
  EXPECT_TRUE(proxy.get(origin.url("/")).has("Content-MD5"));
  const auto part = proxy.get(origin.url("/"), {"Range: bytes=2-4"});
  EXPECT_EQ(part.body, "234");
  EXPECT_FALSE(part.has("Content-Digest") || part.has("Content-MD5"));
  EXPECT_TRUE(part.has("Repr-Digest"));
}

TEST_F(FieldCases, ASiteTakesTheAbsoluteFormOfTheProxysOwnName) {
  for (const std::string forwards : {"false", "true"}) {
    const Proxy site({"origin=" + origin.url(), "forward.enabled=" + forwards});
    EXPECT_EQ(site.get(site.url() + "/feed.xml").body, feed());
    EXPECT_EQ(site.query(site.url() + "/feed.xml", "//item[1]").body, "One\n");
  }
  const Proxy site({"origin=" + origin.url()});
  EXPECT_EQ(site.get("http://feeds.invalid:" + std::to_string(site.port()) + "/feed.xml").body,
            feed());
}

TEST_F(FieldCases, OptionsWithoutAPathAsksAboutTheServer) {
  proxy.send("OPTIONS", origin.url());
  EXPECT_EQ(origin.last_request().target(), "*");
  proxy.send("OPTIONS", origin.url("/"));
  EXPECT_EQ(origin.last_request().target(), "/");

  const Proxy child({"upstream.parent=" + proxy.url()});
  child.send("OPTIONS", origin.url());
  EXPECT_EQ(origin.last_request().target(), "*");
}

TEST_F(FieldCases, A426KeepsItsUpgrade) {
  origin.serve("/", response_text(426, {"Upgrade: websocket", "Connection: upgrade"}));
  const auto reply = proxy.get(origin.url("/"));
  EXPECT_EQ(reply.header("Upgrade"), "websocket");
  EXPECT_EQ(reply.header("Connection"), "upgrade");
}

TEST_F(FieldCases, AnAnnouncedLengthOfZeroIsPassedOn) {
  proxy.send("DELETE", url, {"Content-Length: 0"});
  EXPECT_EQ(origin.last_request().header("Content-Length"), "0");
  proxy.send("DELETE", url);
  EXPECT_FALSE(origin.last_request().has("Content-Length"));
}

}  // namespace structcache::e2e
