#include <fmt/format.h>

#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

class QueryRoute : public FeedTest {
 protected:
  Message ask(const std::string& parameters, const Headers& headers = {}) const {
    return proxy.get(call_target(url, parameters), headers);
  }
};

TEST_F(QueryRoute, EveryMethodAndSpellingSharesOneAnswer) {
  const auto first = ask("list.all=*&xpath=//item%5B@id+%3C=+$n%5D&var.n=1&field.title=title");
  EXPECT_EQ(first.body,
            R"({"count": 1, "total": 1, "results": [{"title": "One", "all": ["One"]}]})");
  EXPECT_EQ(first.header("Content-Type"), "application/json");
  const CallObject call = {{"url", url},
                           {"xpath", "// item[@id <= '1']"},
                           {"fields", {{"title", "./title"}}},
                           {"lists", {{"all", "*"}}},
                           {"offset", 0},
                           {"limit", nullptr}};
  for (const auto* method : {"POST", "QUERY"}) {
    const auto reply = proxy.send(method, "/v1/query", {}, call.dump());
    EXPECT_EQ(reply.cache(), "hit");
    EXPECT_EQ(reply.body, first.body);
  }
  EXPECT_EQ(post_call(proxy, call, {"If-None-Match: " + first.header("ETag")}).status(), 304);
  EXPECT_EQ(proxy.send("HEAD", call_target(url, titles_call)).status(), 200);
  EXPECT_EQ(ask(titles_call).body, titles_answer);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(QueryRoute, TheFormatIsTheParametersOrAcceptsOrJson) {
  const std::string second = "xpath=//item/@id&offset=1";
  EXPECT_EQ(ask(second, {"Accept: text/html, */*"}).body,
            R"({"count": 1, "total": 2, "results": ["2"]})");
  EXPECT_EQ(ask(second, {"Accept: text/plain"}).body, "2\n");
  EXPECT_THAT(ask(second + "&format=xml", {"Accept: text/plain"}).body,
              testing::StartsWith(R"(<results count="1" total="2">)"));
  EXPECT_EQ(ask(titles_call, {"Accept: application/xml"}).body, titles_answer);
}

TEST_F(QueryRoute, ShieldsEverySourceFromItsCallers) {
  origin.serve("/feed.xml",
               response_text(200, {"Cache-Control: no-store", "Set-Cookie: a=b"}, feed()));
  const Headers personal = {"Cookie: me", "Authorization: Basic bWU6bWU=", "X-Mine: 1",
                            "Cache-Control: no-cache"};
  EXPECT_EQ(ask(titles_call, personal).body, titles_answer);
  const auto again = ask(titles_call, personal);
  EXPECT_EQ(again.cache(), "hit");
  EXPECT_FALSE(again.has("Set-Cookie"));
  for (const auto* name : {"Cookie", "Authorization", "X-Mine"})
    EXPECT_FALSE(origin.last_request().has(name)) << name;

  EXPECT_EQ(proxy.send("PURGE", url).status(), 200);
  EXPECT_EQ(ask(titles_call).cache(), "uri-miss");
  const Proxy ruled({R"(cache.rules=[{"match": "*", "shield": "1h"}])"});
  EXPECT_THAT(ruled.get(call_target(url, titles_call)).header("Cache-Control"),
              testing::MatchesRegex("max-age=36[0-9][0-9]"));
}

TEST_F(QueryRoute, FollowsAChangeOnceTheShieldsIntervalIsOver) {
  const Proxy brief({"api.shield=1ms"});
  origin.serve("/feed.xml", response_text(200, {}, feed()));
  EXPECT_EQ(brief.get(call_target(url, titles_call)).body, titles_answer);
  origin.serve("/feed.xml", response_text(200, {}, feed("New")));
  EXPECT_TRUE(eventually([&] {
    return brief.get(call_target(url, titles_call)).body.find("New") != std::string::npos;
  }));
}

TEST_F(QueryRoute, AShortFeedHasItsSourcesTypeAndBase) {
  origin.serve("/old", response_text(301, {"Location: /new/feed?token=1"}));
  origin.serve("/new/feed?token=1",
               fresh("<?xml version='1.0' encoding='ISO-8859-1'?><feed xml:base='../b/'>"
                     "<entry>\xE9</entry><entry/></feed>",
                     {"Content-Type: application/atom+xml; charset=ISO-8859-1"}));
  const auto reply = proxy.get(call_target(origin.url("/old"), "newest=1"));
  EXPECT_THAT(reply.body, testing::EndsWith("<feed xml:base=\"" + origin.url("/b/") +
                                            "\"><entry>é</entry></feed>\n"));
  EXPECT_EQ(reply.header("Content-Type"), "application/atom+xml; charset=utf-8");
  EXPECT_EQ(reply.header("Content-Location"), origin.url("/new/feed"));
  EXPECT_EQ(reply.header("Content-Security-Policy"), "sandbox");
}

TEST_F(QueryRoute, NeverGivesTheSource) {
  origin.serve("/page", fresh("<!DOCTYPE html><p>Hello<br>", {"Content-Type: text/html"}));
  origin.serve("/gone", response_text(410, {}, "gone"));
  origin.serve("/guide", fresh("<tv/>"));
  expect_problem(proxy.get(call_target(origin.url("/page"), titles_call)), 502, "");
  expect_problem(proxy.get(call_target(origin.url("/gone"), titles_call)), 410, "410 Gone");
  expect_problem(proxy.get(call_target(origin.url("/guide"), "newest=1")), 422, "is a <tv>");
  expect_problem(proxy.get(call_target("http://other.example/", titles_call)), 403,
                 "only_destinations");
}

TEST_F(QueryRoute, BadCallsAreRefusedByNameBeforeAnyFetch) {
  for (const auto& [parameters, words] : std::vector<std::pair<std::string, std::string>>{
           {"xpath=/&limt=1", "did you mean `limit`"},
           {"xpath=/&fields.a=b", "did you mean `field.a`"},
           {"xpath=/&limit=-1", "`limit` must be a whole number"},
           {"xpath=/&xpath=/", "`xpath` is given twice"},
           {"xpath=/&sort=.&order=up", "asc or desc"},
           {"xpath=/&field.a=(", "`field.a`: invalid XPath"},
           {"xpath=%252Fa", "double encoding"},
           {titles_call + "&format=xml", "JSON only"},
           {"newest=1&format=json", "give XML"},
           {"", "needs `xpath`"}}) {
    expect_problem(ask(parameters), 400, words);
  }
  expect_problem(proxy.get("/v1/query?xpath=/"), 400, "`url` is missing");
  expect_problem(proxy.get(call_target("file:///etc/hosts", "xpath=/")), 400, "http or https");
  expect_problem(post_call(proxy, {{"url", url}, {"field", "a"}}), 400, "did you mean `fields`");
  expect_problem(post_call(proxy, {{"xpath", "/"}, {"limit", "1"}}), 400, "whole number");
  expect_problem(proxy.send("POST", "/v1/query", {}, "{\"url\": "), 400, "line 1, column 9");
  expect_problem(proxy.get("/v1/qurey"), 404, "/v1/query");
  EXPECT_EQ(proxy.send("PUT", "/v1/query").header("Allow"), "GET, HEAD, POST, QUERY");
  EXPECT_EQ(origin.request_count(), 0);
}

TEST_F(QueryRoute, OversizedCallsAreRefusedBeforeAnyFetch) {
  const auto with_fields = [&](int count) {
    std::string fields = R"("f": ".")";
    while (--count > 0) fields += fmt::format(R"(, "f{}": ".")", count);
    return proxy.send(
        "POST", "/v1/query", {},
        fmt::format(R"({{"url": "{}", "xpath": "/", "fields": {{{}}}}})", url, fields));
  };
  expect_problem(with_fields(65), 422, "64 fields");
  expect_problem(with_fields(15'000), 400, "more than 256 members");
  expect_problem(ask("xpath=matches(.,$p)&var.p=" + repeat("a", 2000)), 422, "1024 bytes");
  expect_problem(proxy.send("POST", "/v1/query", {}, repeat("[", 100'000)), 400, "nested");
  expect_problem(post_batch(proxy, std::vector<CallObject>(201)), 413, "200 queries");

  // The content is never sent.
  auto socket = proxy.connect();
  socket.send(head_text("POST /v1/batch HTTP/1.1", {"Host: localhost", "Content-Length: 262145"}));
  expect_problem(read_message(socket), 413, "api.max_body");
  EXPECT_EQ(origin.request_count(), 0);
}

TEST_F(QueryRoute, StandsBeforeOneSiteOnlyOnceItIsNamed) {
  origin.serve("*", fresh("the site's own"));
  const auto target = "?url=/feed.xml&" + titles_call;
  EXPECT_EQ(Proxy({"origin=" + origin.url()}).get("/v1/query" + target).body, "the site's own");

  const Proxy named({"origin=" + origin.url(), "api.prefix=/x/api"});
  EXPECT_EQ(named.get("/x/api/query" + target).body, titles_answer);
  EXPECT_EQ(named.get("/x/apiary").body, "the site's own");
  expect_problem(named.get("/x/api/query?url=http://other.invalid/&xpath=/"), 403, "one site");
  EXPECT_EQ(CallObject::parse(named.get("/x/api/openapi.json").body)["servers"][0]["url"],
            "/x/api");
}

TEST_F(QueryRoute, TheCommandTakesTheSameAsFlags) {
  const Arguments flags = {"//item[title != $t]",
                           "--var",
                           "t=a=b",
                           "--field",
                           "title=title",
                           "--list",
                           "ids=@id",
                           "--sort",
                           "title",
                           "--order",
                           "desc",
                           "--limit",
                           "1",
                           "--set",
                           "access.only_destinations=127.0.0.1"};
  for (const auto& source : {url, std::string("-")}) {
    Arguments command = {"query", source};
    command.insert(command.end(), flags.begin(), flags.end());
    EXPECT_EQ(run_structcache(command, feed()).out,
              R"({"count": 1, "total": 2, "results": [{"title": "Two", "ids": ["2"]}]})");
  }
  EXPECT_THAT(run_structcache({"query", "-", "--newest", "1", "--drop", "//title"}, feed()).out,
              testing::EndsWith("<rss><channel><item id=\"1\"/></channel></rss>\n"));
  EXPECT_EQ(run_structcache({"query", "-", "/", "--field", "title"}).status, 2);
}

}  // namespace
}  // namespace structcache::e2e
