#include <gtest/gtest.h>

#include "core/caching/storability.hpp"
#include "core/caching/validation.hpp"
#include "core/caching/variant.hpp"
#include "core/http/date.hpp"

namespace structcache::core {
namespace {

using namespace std::chrono_literals;

constexpr TimePoint noon(1'800'000'000s);

std::string at(Duration offset) {
  return format_date(noon + offset);
}

Freshness arriving_at_noon(Fields fields, int status = 200, const CacheRule& rule = {}) {
  if (!fields.has("Date")) fields.add("Date", at(0s));
  return Freshness::of({status, fields}, {noon, noon}, rule);
}

Fields control(std::string_view directives) {
  return {{"Cache-Control", directives}};
}

Reuse reuse_after(Duration time, std::string_view response, std::string_view request = "") {
  return judge_reuse(arriving_at_noon(control(response)), RequestDirectives::of(control(request)),
                     noon + time);
}

Storability storability(const Fields& request, const Fields& response, int status = 200) {
  return judge_storability(request, {status, response}, arriving_at_noon(response, status));
}

}  // namespace

TEST(Lifetime, TheMostSpecificStatementCounts) {
  EXPECT_EQ(arriving_at_noon(control("max-age=1, S-MAXAGE=\"2\"")).lifetime, 2s);
  EXPECT_EQ(arriving_at_noon({{"Cache-Control", "max-age=1"}, {"Expires", at(9s)}}).lifetime, 1s);
  EXPECT_EQ(arriving_at_noon({{"Expires", at(9s)}, {"Date", at(-1s)}}).lifetime, 10s);
  EXPECT_EQ(arriving_at_noon(control("max-age=99999999999999999999")).lifetime, 2147483648s);
  for (const auto* directives :
       {"max-age=-1", "max-age", "x=\"max-age=5\"", "max-age=5, no-cache"}) {
    EXPECT_EQ(arriving_at_noon(control(directives)).lifetime, 0s) << directives;
  }
}

TEST(Lifetime, TheHeuristicIsATenthOfTheTimeUnchangedAndAtMostADay) {
  EXPECT_EQ(arriving_at_noon({{"Last-Modified", at(-100s)}}).lifetime, 10s);
  EXPECT_EQ(arriving_at_noon({{"Last-Modified", at(-2400h)}}).lifetime, 24h);
  EXPECT_EQ(arriving_at_noon({{"Last-Modified", at(100s)}}).lifetime, 0s);
  EXPECT_EQ(arriving_at_noon({{"Last-Modified", at(-100s)}}, 302).lifetime, 0s);
  EXPECT_EQ(arriving_at_noon({}, 308).lifetime, 5min);
  EXPECT_EQ(arriving_at_noon({{"Last-Modified", at(-100s)}}, 200, {.lifetime = 7s}).lifetime, 7s);
}

TEST(Age, CountsTheDateTheTripAndTheTimeInTheStore) {
  EXPECT_EQ(arriving_at_noon({{"Date", at(-30s)}, {"Age", "10"}}).age(noon + 5s), 35s);
  EXPECT_EQ(Freshness::of({200, {{"Age", "10"}}}, {noon - 2s, noon}, {}).age(noon), 12s);
  EXPECT_EQ(arriving_at_noon({{"Age", "10"}}).age(noon - 1h), 10s);
}

TEST(Reuse, EndsExactlyAtTheLifetime) {
  EXPECT_EQ(reuse_after(9999ms, "max-age=10"), Reuse::yes);
  EXPECT_EQ(reuse_after(10s, "max-age=10"), Reuse::stale);
  EXPECT_EQ(reuse_after(14s, "max-age=10, stale-while-revalidate=5"), Reuse::while_revalidating);
  EXPECT_EQ(reuse_after(15s, "max-age=10, stale-while-revalidate=5"), Reuse::stale);
}

TEST(Reuse, FollowsTheRequestUnlessTheOriginForbids) {
  EXPECT_EQ(reuse_after(0s, "max-age=10", "max-age=0"), Reuse::refused_by_request);
  EXPECT_EQ(reuse_after(6s, "max-age=10", "min-fresh=5"), Reuse::refused_by_request);
  EXPECT_EQ(reuse_after(15s, "max-age=10", "max-stale=5"), Reuse::yes);
  EXPECT_EQ(reuse_after(16s, "max-age=10", "max-stale=5"), Reuse::stale);
  for (const auto* strict :
       {"s-maxage=10", "max-age=10, must-revalidate", "max-age=10, proxy-revalidate"}) {
    EXPECT_EQ(reuse_after(11s, strict, "max-stale"), Reuse::stale) << strict;
  }
}

TEST(Reuse, AnErrorIsCoveredOnlyWithinItsWindow) {
  const auto covers = [](Duration time, std::string_view response, Duration grace = 0s) {
    return may_replace_error(arriving_at_noon(control(response)), {}, grace, noon + time);
  };
  EXPECT_TRUE(covers(14s, "max-age=10, stale-if-error=5"));
  EXPECT_FALSE(covers(15s, "max-age=10, stale-if-error=5", 60s));
  EXPECT_TRUE(covers(69s, "max-age=10", 60s));
  EXPECT_FALSE(covers(70s, "max-age=10", 60s));
  EXPECT_FALSE(covers(1s, "max-age=0", 60s));
}

TEST(Storability, NamesWhyNot) {
  using enum Storability;
  const auto lasting = control("max-age=10");
  EXPECT_EQ(storability({}, lasting), storable);
  EXPECT_EQ(storability(control("no-store"), lasting), no_store);
  EXPECT_EQ(storability({}, control("max-age=10, private=\"X\"")), marked_private);
  EXPECT_EQ(storability({{"Authorization", "x"}}, lasting), authorized);
  EXPECT_EQ(storability({{"Authorization", "x"}}, control("s-maxage=10")), storable);
  EXPECT_EQ(storability({}, {{"Cache-Control", "max-age=10"}, {"Set-Cookie", "a"}}), has_cookie);
  EXPECT_EQ(storability({}, {{"Cache-Control", "max-age=10"}, {"Vary", "A, *"}}), varies_on_all);
  EXPECT_EQ(storability({}, lasting, 206), unfit_status);
  EXPECT_EQ(storability({}, control("max-age=10, must-understand, no-store")), storable);
  EXPECT_EQ(storability({}, control("max-age=10, must-understand, no-store"), 599), unfit_status);
  EXPECT_EQ(storability({}, {}), never_reusable);
}

TEST(Storability, WithheldFieldsAreNotShared) {
  const Fields response = {
      {"Cache-Control", "no-cache=\"x-a\""}, {"X-A", "1"}, {"Set-Cookie", "a"}, {"X-B", "2"}};
  EXPECT_EQ(shareable_fields(response).block(), "Cache-Control: no-cache=\"x-a\"\r\nX-B: 2\r\n");
}

TEST(Variant, AnAbsentFieldDiffersFromAnEmptyOne) {
  const auto variant = Variant::of({{"A", ""}}, {{"Vary", "a"}});
  EXPECT_TRUE(variant.matches({{"a", ""}, {"B", "1"}}));
  EXPECT_FALSE(variant.matches({}));
}

TEST(Variant, EncodedContentVariesEvenIfTheOriginDoesNotSaySo) {
  const auto variant =
      Variant::of({{"Accept-Encoding", "gzip, br"}}, {{"Content-Encoding", "gzip"}});
  EXPECT_TRUE(variant.matches({{"Accept-Encoding", "GZIP,br"}}));
  EXPECT_FALSE(variant.matches({}));
}

TEST(Conditions, AreEvaluatedInTheOrderOfTheStandard) {
  using enum Precondition;
  const Fields response = {{"ETag", "W/\"a\""}, {"Last-Modified", at(-10s)}, {"Date", at(0s)}};
  EXPECT_EQ(evaluate_conditions({{"If-None-Match", "\"a\""}}, response), not_modified);
  EXPECT_EQ(evaluate_conditions({{"If-None-Match", R"("b\", "c,d",, "a")"}}, response),
            not_modified);
  EXPECT_EQ(evaluate_conditions({{"If-Match", "\"a\""}}, response), failed);
  EXPECT_EQ(evaluate_conditions({{"If-Match", "*"}, {"If-Unmodified-Since", at(-11s)}}, response),
            passed);
  EXPECT_EQ(evaluate_conditions({{"If-Unmodified-Since", at(-11s)}}, response), failed);
  EXPECT_EQ(evaluate_conditions({{"If-Modified-Since", at(-11s)}}, response), passed);
  EXPECT_FALSE(range_applies({{"If-Range", "W/\"a\""}}, response));
  EXPECT_TRUE(range_applies({{"If-Range", at(-10s)}}, response));
}

TEST(Conditions, AFutureLastModifiedProvesNothing) {
  const Fields response = {{"Last-Modified", at(10s)}, {"Date", at(0s)}};
  EXPECT_FALSE(has_validator(response));
  EXPECT_EQ(evaluate_conditions({{"If-Modified-Since", at(10s)}}, response), Precondition::passed);
}

}  // namespace structcache::core
