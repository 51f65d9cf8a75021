#include "tests/server/fetch/fetch_test.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;
using Coalescing = FetchTest;

const core::Fields for_a_minute = {{"Cache-Control", "max-age=60"}};
const core::Fields to_be_validated = {{"Cache-Control", "public, no-cache"}, {"ETag", "\"1\""}};

TEST_F(Coalescing, FollowersGetBytesAsTheyComeHoweverLongThatTakes) {
  const auto& leader = get();
  const auto& follower = get();
  begin_response(0, 200, for_a_minute, std::nullopt);
  for (int i = 0; i < 5; ++i) {
    advance(9s);
    send(0, "x");
  }
  const auto& late = get();
  EXPECT_EQ(follower.body, "xxxxx");
  EXPECT_EQ(late.body, "xxxxx");
  send(0, "");
  EXPECT_TRUE(leader.is_whole && follower.is_whole && late.is_whole);
  EXPECT_TRUE(late.outcome.collapsed);
  EXPECT_TRUE(get().outcome.is_hit());
  EXPECT_EQ(calls(), 1);
}

TEST_F(Coalescing, AFollowerGivesUpOnALeaderThatGetsNoHead) {
  get();
  const auto& follower = get();
  advance(9s);
  EXPECT_EQ(calls(), 1);
  advance(1s);
  respond(1, 200, for_a_minute, "own");
  EXPECT_EQ(follower.body, "own");
}

TEST_F(Coalescing, AStalledDownloadGetsNoNewReader) {
  get();
  begin_response(0, 200, for_a_minute, 10);
  advance(11s);
  get();
  EXPECT_EQ(calls(), 2);
}

TEST_F(Coalescing, ThoseWhoComeDuringAFetchShareTheNextValidation) {
  const auto& first = get();
  const auto& second = get();
  const auto& third = get();
  respond(0, 200, to_be_validated, "page");
  EXPECT_TRUE(first.is_whole);
  EXPECT_FALSE(second.is_over || third.is_over);
  EXPECT_EQ(asked(1).get("If-None-Match"), "\"1\"");

  const auto& too_late = get();
  respond(1, 304, {});
  EXPECT_EQ(second.body, "page");
  EXPECT_EQ(third.body, "page");
  EXPECT_FALSE(too_late.is_over);
  respond(2, 304, {});
  EXPECT_EQ(too_late.body, "page");
  EXPECT_EQ(calls(), 3);
}

TEST_F(Coalescing, ADownloadCanBeValidatedAndJoinedBeforeItEnds) {
  get();
  begin_response(0, 200, to_be_validated, 4);
  send(0, "pa");
  const auto& late = get();
  respond(1, 304, {});
  EXPECT_EQ(late.body, "pa");
  send(0, "ge");
  EXPECT_TRUE(late.is_whole);
}

TEST_F(Coalescing, OneUsersValidationAdmitsNoOther) {
  get({{"Authorization", "alice"}});
  get({{"Authorization", "alice"}});
  const auto& intruder = get({{"Authorization", "wrong"}});
  respond(0, 200, to_be_validated, "members only");
  ASSERT_EQ(calls(), 3);
  for (std::size_t call = 1; call < 3; ++call)
    respond(call, asked(call).get("Authorization") == "alice" ? 304 : 401, {});
  EXPECT_EQ(intruder.status, 401);
}

TEST_F(Coalescing, AFetchThatBeganBeforeAPurgeIsNeitherJoinedNorStored) {
  get();
  begin_response(0, 200, for_a_minute, 3);
  on_loop([&] { cache.invalidate({"http://site.example/", true}); });
  const auto& after = get();
  respond(1, 200, {{"Cache-Control", "no-store"}}, "new");
  send(0, "old");
  EXPECT_EQ(after.body, "new");
  get();
  EXPECT_EQ(calls(), 3);
}

TEST_F(Coalescing, FollowersOfAFailedFetchUseTheirStaleCopyOrElseTryThemselves) {
  get();
  respond(0, 200, for_a_minute, "old");
  advance(61s);
  get();
  const auto& follower = get();
  const auto& strict = get({{"Cache-Control", "min-fresh=1"}});
  fail(1, problems::refused);
  EXPECT_EQ(follower.body, "old");
  respond(2, 200, for_a_minute, "new");
  EXPECT_EQ(strict.body, "new");
}

TEST_F(Coalescing, NobodyWaitsForAnUnshareableUrlForTwoMinutes) {
  get();
  respond(0, 200, {{"Cache-Control", "private"}}, "mine");
  get();
  get();
  EXPECT_EQ(calls(), 3);
  advance(2min);
  get();
  get();
  EXPECT_EQ(calls(), 4);
}

TEST_F(Coalescing, AnOriginIsDownAfterTwoTimeoutsInARowAndIsProbedOneAtATime) {
  get();
  respond(0, 200, for_a_minute, "old");
  advance(61s);
  const auto time_out = [&](ProblemKind kind) {
    const auto& waited = get();
    EXPECT_FALSE(waited.is_over);
    fail(calls() - 1, kind);
    EXPECT_EQ(waited.body, "old");
  };
  for (const auto kind : {problems::response_timeout, problems::refused, problems::connect_timeout,
                          problems::response_timeout})
    time_out(kind);

  for (int i = 0; i < 3; ++i) EXPECT_EQ(get().body, "old");
  EXPECT_EQ(calls(), 6);
  fail(5, problems::response_timeout);
  EXPECT_EQ(get().body, "old");
  respond(6, 200, for_a_minute, "new");
  EXPECT_EQ(get().body, "new");
  advance(61s);
  EXPECT_FALSE(get().is_over);
}

}  // namespace
}  // namespace structcache::server
