#include <gmock/gmock.h>

#include "core/demand/damped_predictor.hpp"
#include "core/demand/estimator.hpp"

namespace structcache::core {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::FieldsAre;

// Ten requests a second, of which every fourth is for `quarter` and the others for `rest`.
TimePoint feed(DemandEstimator& estimator, TimePoint now, int requests, ObjectKey quarter,
               ObjectKey rest) {
  for (int i = 0; i < requests; ++i) {
    now += 100ms;
    estimator.count_request(i % 4 == 0 ? quarter : rest, now);
  }
  return now;
}

TEST(DecayedCounts, MeasuresRequestsPerSecond) {
  const auto estimator = make_estimator({.objects = 16, .half_life = 100});
  // Long enough that the weights are rescaled several times.
  const auto now = feed(*estimator, {}, 120'000, 1, 2);
  EXPECT_NEAR(estimator->rate(1, now), 2.5, 0.1);
  EXPECT_NEAR(estimator->rate(2, now), 7.5, 0.1);
  EXPECT_EQ(estimator->rate(3, now), 0);
  EXPECT_LT(estimator->rate(2, now + 1h), 0.1);
  EXPECT_EQ(estimator->rate(2, now - 1h), estimator->rate(2, now));
}

TEST(DecayedCounts, HalvesAnOldRateEveryHalfLife) {
  const auto estimator = make_estimator({.objects = 16, .half_life = 100});
  const auto now = feed(*estimator, feed(*estimator, {}, 4000, 1, 2), 200, 3, 4);
  EXPECT_NEAR(estimator->rate(2, now), 7.5 / 4, 0.05);
}

TEST(DecayedCounts, KeepsTheHotObjectsThroughAFloodOfOthers) {
  const auto estimator = make_estimator({.objects = 64, .half_life = 1000});
  TimePoint now;
  for (ObjectKey i = 0; i < 20'000; ++i) {
    const auto object = i % 2 == 0 ? i / 2 % 10 : 1000 + i;
    now += 1ms;
    estimator->count_request(object, now);
    estimator->learn_size(object, 5);
  }
  EXPECT_EQ(estimator->hottest(1000, now).size(), 64);
  for (const auto& demand : estimator->hottest(10, now)) {
    EXPECT_LT(demand.object, 10);
    EXPECT_NEAR(demand.rate, 50, 1);
    EXPECT_EQ(demand.size, 5);
  }
}

TEST(LastReferences, IsKOverTheTimeSinceTheKthLast) {
  const auto estimator = make_estimator({.objects = 16, .last_references = 3});
  for (const auto time : {0s, 10s, 14s, 19s}) estimator->count_request(1, TimePoint(time));
  estimator->count_request(2, TimePoint(20s));
  EXPECT_DOUBLE_EQ(estimator->rate(1, TimePoint(20s)), 3.0 / 10);
  EXPECT_DOUBLE_EQ(estimator->rate(2, TimePoint(20s)), 1.0 / 20);
}

TEST(Estimator, RefusesOptionsOutOfRange) {
  EXPECT_THROW(make_estimator({.half_life = 0}), std::invalid_argument);
  EXPECT_THROW(make_estimator({.last_references = 9}), std::invalid_argument);
  EXPECT_THROW(DampedPredictor(8, 1.5), std::invalid_argument);
}

TEST(DampedPredictor, DampsEachEarlierEpochOnceMore) {
  DampedPredictor predictor(16, 0.5);
  for (int i = 0; i < 4; ++i) predictor.count_request(1, 10);
  EXPECT_THAT(predictor.end_epoch(), ElementsAre(FieldsAre(1, 4, 10)));
  for (int i = 0; i < 3; ++i) predictor.count_request(2, 20);
  EXPECT_THAT(predictor.end_epoch(), ElementsAre(FieldsAre(2, 3, 20), FieldsAre(1, 2, 10)));
  predictor.count_request(1, 10);
  EXPECT_THAT(predictor.end_epoch(), ElementsAre(FieldsAre(1, 2, 10), FieldsAre(2, 1.5, 20)));
}

}  // namespace
}  // namespace structcache::core
