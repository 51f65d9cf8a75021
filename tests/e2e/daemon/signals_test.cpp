#include <csignal>

#include <fmt/format.h>

#include "tests/e2e/support/certificate.hpp"
#include "tests/e2e/support/origin.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

// An origin whose reply at /slow stops halfway until the test lets it go on.
class Signals : public testing::Test {
 protected:
  Signals() {
    origin.serve("*", fresh("body"));
    origin.script("/slow", [this](Message&, Socket& socket) {
      socket.send(
          head_text("HTTP/1.1 200 OK", {"Content-Length: 4", "Cache-Control: max-age=3600"}) +
          "sl");
      halfway.arrive();
      go_on.wait();
      socket.send("ow");
    });
  }

  Arguments from_file(const std::string& json) const {
    return {"--config=" + folder.write("settings.json", json)};
  }

  void reload(const Proxy& proxy, const std::string& json) {
    folder.write("settings.json", json);
    proxy.signal(SIGHUP);
    proxy.await_log("reloaded the settings", ++reloads);
  }

  static bool refuses_connections(const Proxy& proxy) {
    try {
      proxy.connect();
      return false;
    } catch (const std::runtime_error&) {
      return true;
    }
  }

  TempFolder folder;
  Gate halfway;
  Gate go_on;
  Origin origin;
  std::size_t reloads = 0;
};

TEST_F(Signals, ADrainFinishesRepliesAndClosesIdleConnections) {
  Proxy proxy({"limits.drain_timeout=50s"});
  auto idle = proxy.begin_get(origin.url("/"));
  read_message(idle);
  {
    auto busy = proxy.begin_get(origin.url("/slow"));
    halfway.wait();
    proxy.signal(SIGTERM);
    EXPECT_TRUE(eventually([&] { return refuses_connections(proxy); }));
    EXPECT_EQ(idle.read_to_end(), "");
    go_on.arrive();
    EXPECT_EQ(read_message(busy).body, "slow");
  }
  EXPECT_EQ(proxy.process().wait().status, 0);
}

TEST_F(Signals, ADrainEndsAtItsLimit) {
  Proxy proxy({"limits.drain_timeout=50ms"});
  auto busy = proxy.begin_get(origin.url("/slow"));
  halfway.wait();
  proxy.stop();
  EXPECT_FALSE(read_message(busy).is_whole);
  go_on.arrive();
}

TEST_F(Signals, AReloadKeepsConnectionsDownloadsAndTheCache) {
  const Proxy proxy(from_file("{}"));
  auto open = proxy.begin_get(origin.url("/"));
  read_message(open);
  auto busy = proxy.begin_get(origin.url("/slow"));
  halfway.wait();

  for (int i = 0; i < 2; ++i)
    reload(proxy, R"({"cache.rules": [{"match": "/new", "bypass": true}]})");
  go_on.arrive();
  EXPECT_EQ(read_message(busy).body, "slow");
  for (const auto& [path, result] : {std::pair("/", "hit"), {"/slow", "hit"}, {"/new", "bypass"}}) {
    open.send(request_text("GET", origin.url(path)));
    EXPECT_EQ(read_message(open).cache(), result) << path;
  }
  proxy.await_statistic("requests", 5);
}

TEST_F(Signals, NewRulesAndBudgetsHoldForWhatIsCached) {
  const Proxy proxy(from_file("{}"));
  proxy.get(origin.url("/"));
  reload(proxy, R"({"access.denied_destinations": "127.0.0.0/8"})");
  EXPECT_EQ(proxy.get(origin.url("/")).status(), 403);
  reload(proxy, R"({"cache.size": 0})");
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST_F(Signals, ABadFileKeepsTheOldSettingsAndSaysWhy) {
  const Proxy proxy(from_file(R"({"cache.rules": [{"match": "*", "bypass": true}]})"));
  for (const auto& [json, cause] :
       {std::pair(R"({"cache.sise": 1})", "did you mean \"cache.size\""),
        {R"({"access.users_file": "missing"})", "access.users_file: cannot read"},
        {"{", "parse error"}}) {
    folder.write("settings.json", json);
    proxy.signal(SIGHUP);
    proxy.await_log(cause);
    EXPECT_EQ(proxy.get(origin.url("/")).cache(), "bypass");
  }
}

TEST_F(Signals, ASettingThatNeedsARestartIsNamed) {
  const Proxy proxy(from_file("{}"));
  reload(proxy, R"({"cache.object_policy": "lru"})");
  proxy.await_log("cache.object_policy needs a restart");
}

TEST_F(Signals, AReloadTakesANewCertificate) {
  const auto settings_for = [](const Certificate& own) {
    return fmt::format(R"({{"tls": {{"certificate": "{}", "key": "{}"}}}})", own.file(), own.key());
  };
  const Certificate old_one;
  const Certificate new_one;
  const Proxy proxy({from_file(settings_for(old_one)).front(), "tls.listen=127.0.0.1:0"});
  EXPECT_FALSE(Socket::to(proxy.tls_port()).connect_tls(new_one));
  reload(proxy, settings_for(new_one));
  EXPECT_TRUE(Socket::to(proxy.tls_port()).connect_tls(new_one));
}

TEST_F(Signals, AReloadReopensALogThatWasMoved) {
  const auto log = folder.path("access.log");
  Proxy proxy({from_file("{}").front(), "log.access=" + log});
  proxy.get(origin.url("/before"));
  ASSERT_TRUE(eventually([&] { return !read_file(log).empty(); }));
  std::filesystem::rename(log, log + ".1");
  reload(proxy, "{}");
  proxy.get(origin.url("/after"));
  proxy.stop();
  EXPECT_THAT(read_file(log), testing::AllOf(HasSubstr("/after"), Not(HasSubstr("/before"))));
}

}  // namespace

}  // namespace structcache::e2e
