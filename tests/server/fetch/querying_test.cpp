#include "tests/server/fetch/fetch_test.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;

class Querying : public FetchTest {
 protected:
  void shield_for(Duration interval) {
    settings.cache.rules.push_back({.match = config::UrlPattern::parse("/*"), .shield = interval});
  }

  void prime(const core::Fields& fields = {}) {
    const auto& first = query("/t");
    respond(calls() - 1, 200, fields, "<t>old</t>");
    ASSERT_EQ(first.body, "old\n");
  }

  const std::string page = "<!DOCTYPE html><html>Back soon</html>";
};

TEST_F(Querying, ASourceIsKnownAsXmlForAWeekAfterItsCopy) {
  prime();
  advance(std::chrono::days(6));
  const auto& refused = query("/t");
  respond(1, 200, {}, page);
  EXPECT_EQ(refused.status, 502);

  advance(std::chrono::days(2));
  const auto& forwarded = query("/t");
  respond(2, 200, {}, page);
  respond(3, 200, {}, "the site's own");
  EXPECT_EQ(forwarded.body, "the site's own");
}

TEST_F(Querying, AStaleCopyStandsInForFiveMinutes) {
  prime({{"Cache-Control", "max-age=60"}});
  advance(5min);
  const auto& covered = query("/t");
  respond(1, 500, {});
  EXPECT_EQ(covered.body, "old\n");
  advance(1min);
  const auto& too_late = query("/t");
  respond(2, 500, {});
  EXPECT_EQ(too_late.status, 502);
}

TEST_F(Querying, APauseCountsDownAndEnds) {
  prime();
  query("/t");
  respond(1, 429, {{"Retry-After", "120"}});
  advance(100s);
  const auto& refused = query("/t");
  EXPECT_EQ(refused.status, 503);
  EXPECT_EQ(refused.fields.get("Retry-After"), "20");
  advance(20s);
  query("/t");
  EXPECT_EQ(calls(), 3);
}

TEST_F(Querying, AShieldAsksOncePerIntervalThroughFailuresUntilItsCopyIsTooOld) {
  shield_for(5min);
  prime({{"Cache-Control", "no-store"}, {"ETag", "\"1\""}});
  for (std::size_t interval = 1; interval <= 3; ++interval) {
    advance(5min - 1ms);
    query("/t", {{"Cache-Control", "no-cache"}});
    EXPECT_EQ(calls(), interval);
    advance(1ms);
    const auto& stale = query("/t");
    EXPECT_EQ(stale.body, "old\n");
    EXPECT_EQ(stale.fields.get("Age"), std::to_string(300 * interval));
    EXPECT_EQ(asked(interval).get("If-None-Match"), "\"1\"");
    respond(interval, interval == 2 ? 200 : 503, {}, page);
  }
  advance(std::chrono::days(1));
  const auto& too_old = query("/t");
  respond(4, 500, {});
  EXPECT_EQ(too_old.status, 502);
}

TEST_F(Querying, UnderAShieldRetryAfterOutlastsTheInterval) {
  shield_for(1min);
  prime();
  advance(1min);
  query("/t");
  respond(1, 429, {{"Retry-After", "600"}});
  advance(9min);
  EXPECT_EQ(query("/t").body, "old\n");
  EXPECT_EQ(calls(), 2);
  advance(1min);
  query("/t");
  respond(2, 200, {}, "<t>new</t>");
  EXPECT_TRUE(query("/t").outcome.is_hit());
  EXPECT_EQ(query("/t").body, "new\n");
}

TEST_F(Querying, AShieldKeepsTheOldCopyUntilTheNewOneIsWhole) {
  shield_for(1min);
  prime();
  advance(1min);
  query("/t");
  begin_response(1, 200, {}, std::nullopt);
  send(1, "<t>ne");
  advance(10min);
  EXPECT_EQ(query("string(/t)").body, "old\n");
  fail(1, problems::cut_response);
  EXPECT_EQ(query("string(/t)").body, "old\n");
}

TEST_F(Querying, AShieldMovesToWhereARedirectLeadsWithNobodyWaiting) {
  shield_for(1min);
  query("/t");
  respond(0, 302, {{"Location", "/1"}});
  respond(1, 200, {}, "<t>old</t>");
  advance(1min);
  query("/t");
  respond(2, 302, {{"Location", "/2"}});
  EXPECT_EQ(upstream.calls[3].request.url.target(), "/2");
  EXPECT_EQ(query("/t").body, "old\n");
  respond(3, 200, {}, "<t>new</t>");
  EXPECT_EQ(query("/t").body, "new\n");
  EXPECT_EQ(calls(), 4);
}

TEST_F(Querying, AWaitingClientGetsTheNextTurnBeforeARefresh) {
  shield_for(1min);
  prime();
  advance(1min);
  for (int i = 0; i < 4; ++i) query("/t", {}, "http://site.example/" + std::to_string(i));
  query("/t");
  query("/t", {}, "http://site.example/cold");
  EXPECT_EQ(calls(), 5);
  respond(1, 200, {}, "<t/>");
  ASSERT_EQ(calls(), 6);
  EXPECT_EQ(upstream.calls[5].request.url.target(), "/cold");
}

TEST_F(Querying, TheSameBytesKeepTheirAnswers) {
  prime({{"Cache-Control", "max-age=60"}});
  advance(1min);
  const auto& again = query("/t");
  respond(1, 200, {{"Cache-Control", "max-age=60"}}, "<t>old</t>");
  EXPECT_EQ(again.body, "old\n");
  EXPECT_FALSE(again.outcome.derived);
}

TEST_F(Querying, OnlyATinyQueryIsAnsweredWithoutAWorker) {
  std::string text = "<t><long>" + std::string(100'000, 'x') + "</long>";
  for (int number = 0; number < 300; ++number) text += "<n>" + std::to_string(number) + "</n>";
  query("string-length(/)");
  respond(0, 200, {{"Cache-Control", "max-age=60"}}, text + "</t>");
  const std::string many_steps = "count(//n[count(preceding::n[. > 0]) > position()])";
  EXPECT_EQ(query(many_steps + " * 0").body, "0\n");
  EXPECT_EQ(query("string(/t/long)").body.size(), 100'001);

  workers.stop();
  EXPECT_EQ(query("/t/n[2]").body, "1\n");
  EXPECT_EQ(query(many_steps).status, 503);
  EXPECT_EQ(query("/t/long").status, 503);
}

}  // namespace
}  // namespace structcache::server
