#include <csignal>

#include "tests/e2e/admin/admin_test.hpp"

namespace structcache::e2e {

TEST(AdminToken, IsNeededForEverythingThatTellsOrChangesAnything) {
  const Proxy proxy({"access.admin_token=sesame-0123456789"});
  const std::vector<std::pair<std::string, std::string>> routes = {{"GET", "/"},
                                                                   {"GET", "/metrics"},
                                                                   {"GET", "/api/stats"},
                                                                   {"GET", "/api/entries"},
                                                                   {"GET", "/api/document"},
                                                                   {"GET", "/api/cluster"},
                                                                   {"GET", "/api/copies"},
                                                                   {"GET", "/api/node"},
                                                                   {"POST", "/api/purge"},
                                                                   {"POST", "/api/query"}};
  for (const auto& [method, path] : routes) {
    const auto refusal = ask_admin(proxy, method, path);
    EXPECT_EQ(refusal.status(), 401) << path;
    EXPECT_THAT(refusal.header("WWW-Authenticate"), HasSubstr("Bearer"));
    EXPECT_NE(ask_admin(proxy, method, path, {"Authorization: Bearer sesame-0123456789"}).status(),
              401);
  }
  for (const std::string wrong : {"Bearer sesame-012345678", "Bearer sesame-01234567890", "Bearer",
                                  "Basic sesame-0123456789", "sesame-0123456789"}) {
    EXPECT_EQ(ask_admin(proxy, "GET", "/metrics", {"Authorization: " + wrong}).status(), 401);
  }
  EXPECT_EQ(ask_admin(proxy, "GET", "/healthz").status(), 200);
}

TEST(AdminToken, ComesFromAFileThatAReloadReadsAgain) {
  const TempFolder folder;
  const Proxy proxy({"access.admin_token_file=" + folder.write("token", "first-0123456789\n")});
  const auto status_with = [&](const std::string& token) {
    return ask_admin(proxy, "GET", "/api/stats", {"Authorization: Bearer " + token}).status();
  };
  EXPECT_EQ(status_with("first-0123456789"), 200);

  folder.write("token", "second-0123456789\n");
  proxy.signal(SIGHUP);
  EXPECT_TRUE(eventually([&] { return status_with("second-0123456789") == 200; }));
  EXPECT_EQ(status_with("first-0123456789"), 401);
}

TEST(AdminHost, IsLoopbackOrNamedOrWithATokenNumeric) {
  const Proxy open({R"(access.admin_hosts=["Cache.Example"])"});
  const Proxy locked({"access.admin_token=sesame-0123456789"});
  const auto status_at = [](const Proxy& proxy, const std::string& host) {
    return ask_admin(proxy, "GET", "/healthz", {"Host: " + host}).status();
  };
  for (const auto* host : {"localhost:1", "127.0.0.1", "[::1]:3129", "cache.example:3129"}) {
    EXPECT_EQ(status_at(open, host), 200) << host;
  }
  for (const auto* host : {"192.0.2.1", "cache.example.invalid", "localhost/x", ""}) {
    EXPECT_EQ(status_at(open, host), 403) << host;
  }
  EXPECT_EQ(status_at(locked, "192.0.2.1:3129"), 200);
  EXPECT_EQ(status_at(locked, "cache.example"), 403);
}

class AdminOrigin : public FeedTest {};

TEST_F(AdminOrigin, KeepsOtherPagesFromPurging) {
  proxy.get(url);
  const auto purge_from = [&](const std::string& page) {
    return ask_admin(proxy, "POST", "/api/purge", {"Host: localhost:3129", "Origin: " + page},
                     R"({"prefix": "http"})");
  };
  for (const auto* page : {"http://page.invalid", "http://localhost:8080", "null"}) {
    EXPECT_EQ(purge_from(page).status(), 403) << page;
  }
  EXPECT_EQ(ask_admin(proxy, "GET", "/api/purge").header("Allow"), "POST");
  EXPECT_EQ(proxy.get(url).cache(), "hit");

  EXPECT_EQ(purge_from("http://localhost:3129").status(), 200);
  EXPECT_EQ(proxy.get(url).cache(), "uri-miss");
}

TEST(AdminHealth, FailsWhileTheDaemonDrains) {
  Gate asked;
  Gate released;
  Origin origin;
  origin.answer("/slow", [&](const Message&) {
    asked.arrive();
    released.wait();
    return fresh("done");
  });
  Proxy proxy({"limits.drain_timeout=60s"});
  auto client = proxy.begin_get(origin.url("/slow"));
  asked.wait();
  EXPECT_EQ(ask_admin(proxy, "GET", "/healthz").status(), 200);

  proxy.signal(SIGTERM);
  EXPECT_TRUE(eventually([&] { return ask_admin(proxy, "GET", "/healthz").status() == 503; }));
  released.arrive();
  EXPECT_EQ(read_message(client).body, "done");
  EXPECT_EQ(proxy.process().wait().status, 0);
}

}  // namespace structcache::e2e
