#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class WaysIn : public testing::Test {
 protected:
  WaysIn() { origin.serve("/feed", fresh("<t>a</t>")); }

  Origin origin;
};

TEST_F(WaysIn, AllThreeShareOneCache) {
  const Proxy proxy({"origin=" + origin.url(), "forward.enabled=true", "gateway.enabled=true"});
  for (const auto& source :
       {origin.url("/feed"), "/" + origin.url("/feed"), std::string("/feed")}) {
    EXPECT_EQ(proxy.query(source, "/t").body, "a\n") << source;
  }
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(WaysIn, InFrontOfASiteItIsNoOpenProxy) {
  const Origin other;
  const Proxy proxy({"origin=" + origin.url()});
  EXPECT_EQ(proxy.get(other.url("/")).status(), 403);
  EXPECT_EQ(proxy.send("CONNECT", "localhost:443").status(), 403);
  for (const auto& path :
       {"/" + other.url("/"), "//" + other.authority() + "/", std::string("/proxy.pac")}) {
    proxy.get(path, {"Host: " + other.authority()});
    EXPECT_EQ(origin.last_request().target(), path);
    EXPECT_EQ(origin.last_request().header("Host"), origin.authority());
  }
  EXPECT_EQ(other.connection_count(), 0);
}

TEST_F(WaysIn, ASitesRedirectToItselfStaysOnTheProxy) {
  const Proxy proxy({"origin=" + origin.url()});
  origin.serve("/own", response_text(302, {"Location: " + origin.url("/feed?a#b")}));
  origin.serve("/away", response_text(302, {"Location: http://site.invalid/"}));
  EXPECT_EQ(proxy.get("/own").header("Location"), "/feed?a#b");
  EXPECT_EQ(proxy.get("/away").header("Location"), "http://site.invalid/");
}

TEST_F(WaysIn, ABrowserThatOpensTheProxyIsToldWhatItIs) {
  EXPECT_THAT(Proxy().get("/").detail(), HasSubstr("/https://HOST/PATH"));
}

TEST_F(WaysIn, TheGatewayPassesNoCookiesAndSandboxesEveryReply) {
  const Proxy proxy;
  origin.serve("/",
               response_text(200, {"Set-Cookie: a=b", "Content-Security-Policy: default-src *",
                                   "Access-Control-Allow-Origin: *", "Clear-Site-Data: \"*\""}));
  const auto page = proxy.get("/" + origin.url("/"), {"Cookie: c=d", "Origin: http://app.test"});
  EXPECT_FALSE(origin.last_request().has("Cookie"));
  EXPECT_FALSE(page.has("Set-Cookie") || page.has("Access-Control-Allow-Origin") ||
               page.has("Clear-Site-Data"));

  for (const auto& reply : {page, proxy.query("/" + origin.url("/feed"), "/t"),
                            proxy.get("/http://nowhere.invalid/")}) {
    EXPECT_EQ(reply.header("Content-Security-Policy"), "sandbox");
    EXPECT_EQ(reply.header("X-Content-Type-Options"), "nosniff");
  }
}

TEST_F(WaysIn, TheGatewayKeepsRedirectsInside) {
  const Proxy proxy;
  const std::map<std::string, std::string> locations = {
      {"../b?c#d", "/" + origin.url("/b?c#d")},
      {"//site.invalid/x", "/http://site.invalid/x"},
      {"javascript:alert(1)", ""}};
  for (const auto& [given, expected] : locations) {
    origin.serve("/a/page", response_text(302, {"Location: " + given}));
    EXPECT_EQ(proxy.get("/" + origin.url("/a/page")).header("Location"), expected);
  }
}

TEST_F(WaysIn, TheGatewaySendsCorsHeadersOnlyForNamedOrigins) {
  const Proxy proxy({R"(gateway.cors_origins=["https://app.test"])"});
  const auto source = "/" + origin.url("/feed");
  const auto allowed = proxy.query(source, "/t", {"Origin: https://app.test"});
  EXPECT_EQ(allowed.header("Access-Control-Allow-Origin"), "https://app.test");
  EXPECT_THAT(allowed.header("Vary"), HasSubstr("Origin"));
  EXPECT_FALSE(proxy.query(source, "/t", {"Origin: https://app.test.invalid"})
                   .has("Access-Control-Allow-Origin"));

  Headers preflight = {"Access-Control-Request-Method: GET",
                       "Access-Control-Request-Headers: xpath", "Origin: https://app.test"};
  EXPECT_EQ(proxy.send("OPTIONS", source, preflight).header("Access-Control-Allow-Headers"),
            "xpath");
  preflight.back() = "Origin: https://other.test";
  EXPECT_EQ(proxy.send("OPTIONS", source, preflight).status(), 403);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(WaysIn, APageThatPointsItsOwnNameAtTheGatewayReachesNothingPrivate) {
  const Proxy proxy;
  const auto source = "/" + origin.url("/feed");
  const Headers rebound = {"Host: www.example.com:3128"};
  EXPECT_EQ(proxy.get(source, rebound).status(), 403);
  EXPECT_EQ(origin.connection_count(), 0);

  // Nor through the cache, or a pooled connection, that a local client has left.
  for (int loop = 0; loop < 2; ++loop) proxy.query(source, "/t", {"Cache-Control: no-cache"});
  EXPECT_EQ(proxy.get(source, rebound).status(), 403);
  EXPECT_EQ(proxy.query(source, "/t", rebound).status(), 403);

  const Proxy allowing({"access.destinations=[\"" + origin.authority() + "\"]"});
  EXPECT_EQ(allowing.get(source, rebound).status(), 200);
}

TEST_F(WaysIn, NobodyReachesTheDaemonsOwnListeners) {
  const Proxy proxy;
  for (const std::string host : {"127.0.0.1", "127.1", "2130706433", "[::ffff:127.0.0.1]"}) {
    for (const auto port : {proxy.port(), proxy.admin_port()}) {
      EXPECT_THAT(proxy.get("http://" + host + ":" + std::to_string(port) + "/healthz").detail(),
                  HasSubstr("the proxy itself"));
    }
  }
}

}  // namespace structcache::e2e
