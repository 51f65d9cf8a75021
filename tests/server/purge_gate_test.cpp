#include "server/cluster/purge_gate.hpp"

#include <gtest/gtest.h>

namespace structcache::server {
namespace {

class PurgeGateTest : public testing::Test, public Clock {
 protected:
  static constexpr Duration timeout{1000};

  core::TimePoint now() const override { return time; }
  bool is_open() const { return gate.is_open(*this, timeout); }
  std::optional<PurgeGate::Round> beat_after(int milliseconds) {
    time += Duration(milliseconds);
    return gate.beat(time, timeout);
  }

  core::TimePoint time{std::chrono::years(50)};
  PurgeGate gate;
};

TEST_F(PurgeGateTest, ShutsByItselfAfterAPauseAndOpensOnceTheNodeHasCaughtUp) {
  gate.start_open(time);
  EXPECT_FALSE(beat_after(499));
  EXPECT_TRUE(is_open());
  time += Duration(500);
  EXPECT_FALSE(is_open());

  const auto round = beat_after(0).value();
  beat_after(50);
  EXPECT_FALSE(is_open());
  gate.finish(round);
  beat_after(50);
  EXPECT_TRUE(is_open());
  time -= Duration(1);
  EXPECT_FALSE(is_open()) << "a clock that is set back may hide a pause";
}

TEST_F(PurgeGateTest, WhatWasLearntBeforeASecondPauseDoesNotOpenIt) {
  gate.finish(beat_after(0).value());
  const auto second = beat_after(600).value();
  const auto third = beat_after(600).value();
  gate.finish(second);
  beat_after(50);
  EXPECT_FALSE(is_open());
  gate.abandon(third);
  EXPECT_TRUE(beat_after(50));
  EXPECT_FALSE(is_open());
}

TEST_F(PurgeGateTest, ARoundEndsAfterTheTimeout) {
  const auto round = beat_after(0).value();
  for (int beats = 0; beats < 4; ++beats) {
    EXPECT_FALSE(is_open());
    beat_after(250);
  }
  EXPECT_TRUE(is_open());
  EXPECT_FALSE(gate.is_under_way(round));
}

}  // namespace
}  // namespace structcache::server
