#include "server/api/rate_limiter.hpp"

#include <gtest/gtest.h>

namespace structcache::server {
namespace {

TEST(RateLimiter, AllowsABurstAndThenTheRate) {
  using namespace std::chrono_literals;
  RateLimiter limiter({4, 1s});
  for (int i = 0; i < 4; ++i) EXPECT_EQ(limiter.take(10s), 0s);
  EXPECT_EQ(limiter.take(10s), 250ms);
  EXPECT_EQ(limiter.take(10'200ms), 50ms);
  EXPECT_EQ(limiter.take(10'250ms), 0s);
  EXPECT_EQ(limiter.take(10'250ms), 250ms);
  // A long rest saves up no more than one burst.
  for (int i = 0; i < 4; ++i) EXPECT_EQ(limiter.take(1h), 0s);
  EXPECT_EQ(limiter.take(1h), 250ms);
}

}  // namespace
}  // namespace structcache::server
