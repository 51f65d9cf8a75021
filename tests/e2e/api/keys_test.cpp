#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/cluster/nodes.hpp"

namespace structcache::e2e {
namespace {

const Headers as_wide = {"X-Api-Key: wide-secret"};
const Headers as_narrow = {"X-Api-Key: narrow-secret"};

class ApiKeys : public testing::Test {
 protected:
  ApiKeys() { origin.serve("*", fresh(feed())); }

  Arguments with(Arguments more = {}) const {
    const CallObject keys = {
        {{"name", "wide"}, {"key", "wide-secret"}},
        {{"name", "narrow"},
         {"key", "narrow-secret"},
         {"sources", CallObject::array({origin.url("/open/*"), origin.url("/*/public.xml")})}},
        {{"name", "viewer"}, {"key", "viewer-secret"}, {"views", "titles"}},
        {{"name", "slow"}, {"key", "slow-secret"}, {"rate", "3/d"}}};
    more.insert(more.begin(),
                {"api.keys=" + keys.dump(), "access.destinations=127.0.0.1",
                 R"(api.views={"titles": {"xpath": "//title"}, "all": {"xpath": "/"}})"});
    return more;
  }

  Message ask(const Proxy& proxy, const std::string& path, const Headers& headers,
              const std::string& parameters = titles_call) const {
    return proxy.get(call_target(origin.url(path), parameters), headers);
  }

  // Nothing outside is fetched for the narrow key, nor shown to it once another has had it fetched.
  void expect_confinement(const Proxy& proxy) {
    const auto with_dtd = [](const std::string& dtd) {
      return fresh("<!DOCTYPE rss SYSTEM '" + dtd + "'>" + feed("&first;"));
    };
    origin.serve("/open/moved", response_text(302, {"Location: /closed/feed"}));
    origin.serve("/open/typed", with_dtd("../closed/a.dtd"));
    origin.serve("/open/hop", with_dtd("hop.dtd"));
    origin.serve("/open/hop.dtd", response_text(302, {"Location: /closed/a.dtd"}));
    origin.serve("/open/within", with_dtd("a.dtd"));
    for (const auto* dtd : {"/open/a.dtd", "/closed/a.dtd"})
      origin.serve(dtd, fresh("<!ENTITY first 'One'>"));

    const std::array paths = {"/open/moved", "/open/typed", "/open/hop"};
    for (const auto* path : paths) expect_problem(ask(proxy, path, as_narrow), 403, "`sources`");
    for (const auto& request : origin.requests())
      EXPECT_THAT(request.target(), testing::StartsWith("/open/"));
    for (const auto* path : paths) {
      EXPECT_EQ(ask(proxy, path, as_wide).body, titles_answer) << path;
      expect_problem(ask(proxy, path, as_narrow), 403, "`sources`");
      expect_problem(ask(proxy, path, as_narrow, "xpath=//item"), 403, "`sources`");
    }
    const auto within = ask(proxy, "/open/within", as_narrow);
    EXPECT_EQ(within.body, titles_answer);
    EXPECT_FALSE(within.has("Structcache-DTDs"));
  }

  Origin origin;
};

TEST_F(ApiKeys, AreNeededByEveryCallerAndReachNoLogOrOrigin) {
  Proxy proxy(with());
  const auto missing = ask(proxy, "/", {});
  expect_problem(missing, 401, "Send a key");
  EXPECT_THAT(missing.header("WWW-Authenticate"), testing::StartsWith("Bearer"));
  expect_problem(ask(proxy, "/", {"X-Api-Key: wrong-secret"}), 401, "none of");
  expect_problem(post_batch(proxy, {}), 401, "Send a key");
  expect_problem(proxy.get("/v1/views/all"), 401, "Send a key");
  expect_problem(proxy.get("/v1/openapi.json"), 401, "Send a key");

  EXPECT_EQ(ask(proxy, "/", {"Authorization: bearer wide-secret"}).body, titles_answer);
  EXPECT_THAT(ask(proxy, "/", as_wide).header("Cache-Control"), HasSubstr("private"));
  EXPECT_EQ(ask(proxy, "/", {}, titles_call + "&%6Bey=wide-secret").cache(), "hit");
  for (const auto* astray : {"/v1/query?api_key=wide-secret", "/v2/query?key=wide-secret",
                             "/v1/query?url=http://a.invalid/?key=wide-secret",
                             "/v1/query?url=http%3A%2F%2Fme:my-secret%40a.invalid/"})
    EXPECT_THAT(proxy.get(astray).body, Not(HasSubstr("-secret")));

  auto admin = Socket::to(proxy.admin_port());
  admin.send(request_text("GET", "/metrics"));
  EXPECT_THAT(read_message(admin).body, HasSubstr("structcache_key_queries_total{key=\"wide\"} 3"));
  EXPECT_THAT(origin.last_request().headers, testing::Each(Not(HasSubstr("-secret"))));
  EXPECT_THAT(proxy.stop(),
              testing::AllOf(HasSubstr(R"("key":"wide")"), Not(HasSubstr("-secret"))));
}

TEST_F(ApiKeys, AdmitFromAnyAddressToTheseRoutesOnlyAndAsRemoteClients) {
  const Proxy proxy(with({"access.trusted_proxies=127.0.0.1"}));
  const Headers remote = {as_wide[0], "X-Forwarded-For: 192.0.2.7"};
  EXPECT_EQ(ask(proxy, "/", remote).body, titles_answer);
  expect_problem(proxy.get("/" + origin.url("/"), remote), 403, "does not serve 192.0.2.7");
  expect_problem(proxy.get(origin.url("/"), remote), 403, "does not serve 192.0.2.7");
  expect_problem(ask(Proxy(with({"access.destinations=[]"})), "/", as_wide), 403,
                 "private network");
}

TEST_F(ApiKeys, NoSpellingOfAUrlLeavesTheSources) {
  const Proxy proxy(with());
  for (const auto* path :
       {"/closed", "/open/../closed", "/open/%2e%2e/closed", "/open/.%2E%2fclosed",
        "/open/%252e%252e/closed", "/open/..\\closed", "/open/..;/closed", "/open/%c0%ae%c0%ae/x",
        "/open/.%09./closed", "/closed?/public.xml", "/closed#/public.xml", "/opened"}) {
    SCOPED_TRACE(path);
    expect_problem(ask(proxy, path, as_narrow), 403, "`sources`");
    EXPECT_EQ(
        statuses_in(post_batch(proxy, {{{"url", origin.url(path)}, {"view", "all"}}}, as_narrow)),
        std::vector{403});
  }
  EXPECT_EQ(origin.request_count(), 0);
  EXPECT_EQ(ask(proxy, "/closed/../open/a b?c=../d#e", as_narrow).body, titles_answer);
  EXPECT_EQ(origin.last_request().target(), "/open/a%20b?c=../d");
}

TEST_F(ApiKeys, SourcesHoldForRedirectsAndDtdsAlsoFromDisk) {
  const TempFolder folder;
  const auto settings = with({"cache.dir=" + folder.path("cache"), "api.shield=1h"});
  {
    const Proxy proxy(settings);
    expect_confinement(proxy);
    proxy.await_statistic("disk_page_files", 4);
  }
  const Proxy restarted(settings);
  expect_problem(ask(restarted, "/open/typed", as_narrow), 403, "DTD");
  EXPECT_EQ(restarted.statistic("parses"), 0);
}

TEST_F(ApiKeys, SourcesHoldWhenAPeerFetches) {
  Nodes nodes(Nodes::chain(), placing("everywhere"), with());
  expect_confinement(nodes["edge"]);
  EXPECT_EQ(nodes["edge"].statistic("origin_requests"), 0);
}

TEST_F(ApiKeys, WithViewsNothingElseMayBeAsked) {
  const Proxy proxy(with());
  const Headers key = {"X-Api-Key: viewer-secret"};
  const auto url = origin.url("/");
  EXPECT_EQ(proxy.get("/v1/views/titles?url=" + url, key).status(), 200);
  EXPECT_EQ(proxy.get("/v1/views/all?url=" + url, as_wide).status(), 200);
  for (const auto* route : {"views/all?", "views/titles/../all?", "views/alll?", "query?xpath=/&"})
    expect_problem(proxy.get(std::string("/v1/") + route + "url=" + url, key), 403, "only for");
  expect_problem(post_call(proxy, {{"url", url}, {"xpath", "/"}}, key), 403, "only for");
  EXPECT_THAT(statuses_in(post_batch(proxy,
                                     {{{"url", url}, {"view", "titles"}},
                                      {{"url", url}, {"view", "all"}},
                                      {{"url", url}, {"xpath", "/"}},
                                      {{"url", url}, {"view", "titles"}, {"xpath", "/"}}},
                                     key)),
              testing::ElementsAre(200, 403, 403, 400));
}

TEST_F(ApiKeys, EachQueryOfABatchCountsAgainstARateThatOutlastsAReload) {
  const Proxy proxy(with());
  const Headers key = {"X-Api-Key: slow-secret"};
  const CallObject query = {{"url", origin.url("/")}, {"view", "all"}};
  EXPECT_EQ(ask(proxy, "/", key).status(), 200);
  const auto batch = post_batch(proxy, {query, query, query}, key);
  EXPECT_THAT(statuses_in(batch), testing::ElementsAre(200, 200, 429));
  EXPECT_THAT(batch.body, HasSubstr(R"("retry_after": 28)"));

  proxy.signal(SIGHUP);
  proxy.await_log("reloaded the settings");
  const auto refused = ask(proxy, "/", key);
  expect_problem(refused, 429, "`rate`");
  EXPECT_GT(std::stoi(refused.header("Retry-After")), 28'000);
  EXPECT_EQ(ask(proxy, "/", as_wide).status(), 200);
}

TEST_F(ApiKeys, ANewKeyWorksFromAFileUntilItIsTakenOut) {
  const auto made = run_structcache({"new-key", "ios"});
  const Headers key = {"X-Api-Key: " + made.out.substr(0, made.out.find('\n'))};
  const TempFolder folder;
  const auto file = folder.write("keys", "[" + made.err.substr(made.err.find('{')) + "]");
  const Proxy proxy({"api.keys_file=" + file, "access.destinations=127.0.0.1"});
  EXPECT_EQ(ask(proxy, "/", key).body, titles_answer);

  folder.write("keys", "[]");
  proxy.signal(SIGHUP);
  proxy.await_log("reloaded the settings");
  EXPECT_EQ(ask(proxy, "/", key).status(), 401);
  EXPECT_EQ(ask(proxy, "/", {}).status(), 401);
}

TEST_F(ApiKeys, WithoutThemPasswordsComeInAuthorization) {
  const TempFolder folder;
  const auto users = folder.write("users", run({"htpasswd", "-nbs", "me", "me"}).out);
  const Proxy proxy({"access.users_file=" + users});
  const auto missing = ask(proxy, "/", {});
  expect_problem(missing, 401, "Basic");
  EXPECT_THAT(missing.header("WWW-Authenticate"), testing::StartsWith("Basic"));
  EXPECT_EQ(ask(proxy, "/", {"Authorization: Basic bWU6eW91"}).status(), 401);
  EXPECT_EQ(ask(proxy, "/", {"Authorization: Basic bWU6bWU="}).body, titles_answer);
  EXPECT_FALSE(origin.last_request().has("Authorization"));
}

}  // namespace
}  // namespace structcache::e2e
