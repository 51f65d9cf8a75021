#include "tests/e2e/api/api_test.hpp"

namespace structcache::e2e {
namespace {

class ReverseProxy : public FeedTest {};

TEST_F(ReverseProxy, ATrustedOneSaysWhoTheClientIs) {
  const Proxy behind({"access.trusted_proxies=127.0.0.1,10.0.0.0/8"});
  for (const auto& [headers, client] : std::vector<std::pair<Headers, std::string>>{
           {{"X-Forwarded-For: 127.0.0.1, 192.0.2.7, 10.1.1.1"}, "192.0.2.7"},
           {{"X-Forwarded-For: 127.0.0.1", "X-Forwarded-For: 10.1.1.1"}, "10.1.1.1"},
           {{R"(Forwarded: for=127.0.0.1, proto=https;For="[2001:db8::1]:80")"}, "2001:db8::1"},
           {{"Forwarded: for=192.0.2.7", "X-Forwarded-For: 192.0.2.7:4711"}, "192.0.2.7"},
           {{"Forwarded: for=127.0.0.1", "X-Forwarded-For: 192.0.2.7"}, "::"},
           {{"Forwarded: for=unknown"}, "::"}}) {
    expect_problem(behind.get(call_target(url, titles_call), headers), 403,
                   "does not serve " + client + ". ");
    EXPECT_EQ(behind.send("PURGE", url, headers).status(), 403);
  }
  EXPECT_EQ(behind.get(url).status(), 200);
  EXPECT_EQ(behind.send("PURGE", url, {"X-Forwarded-For: 127.0.0.1"}).status(), 200);
}

TEST_F(ReverseProxy, AnotherIsNotBelievedAndMayNotPurge) {
  EXPECT_EQ(proxy.get(url, {"X-Forwarded-For: 192.0.2.7"}).status(), 200);
  for (const auto* header : {"X-Forwarded-For: 127.0.0.1", "Forwarded: for=192.0.2.7"})
    expect_problem(proxy.send("PURGE", url, {header}), 403, "access.trusted_proxies");
  EXPECT_THAT(proxy.stop(), Not(HasSubstr("192.0.2.7")));
}

class CorsOrigins : public FeedTest {};

TEST_F(CorsOrigins, TakeWildcardsAndAppSchemes) {
  const Proxy open({"gateway.cors_origins=https://*.App.test,capacitor://localhost"});
  const auto allowed = [&](const std::string& page) {
    return open.get(call_target(url, titles_call), {"Origin: " + page})
               .header("Access-Control-Allow-Origin") == page;
  };
  EXPECT_TRUE(allowed("https://a.app.test"));
  EXPECT_TRUE(allowed("capacitor://localhost"));
  for (const auto* page : {"http://a.app.test", "https://a.app.test.example", "https://app.test"})
    EXPECT_FALSE(allowed(page)) << page;
}

TEST_F(CorsOrigins, AStarDoesNotOpenPrivateNetworksToEveryPage) {
  const Proxy open({"gateway.cors_origins=*"});
  for (const auto& target : {call_target(url, titles_call), "/" + url}) {
    EXPECT_EQ(open.get(target, {"Origin: http://localhost:5173"}).status(), 200);
    const auto reply = open.get(target, {"Origin: https://any.example.com"});
    expect_problem(reply, 403, "private network");
    EXPECT_EQ(reply.header("Access-Control-Allow-Origin"), "https://any.example.com");
  }
}

}  // namespace
}  // namespace structcache::e2e
