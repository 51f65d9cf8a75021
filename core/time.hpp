#pragma once

#include <chrono>

namespace structcache::core {

using Duration = std::chrono::milliseconds;

// Wall-clock time. Nothing in `core` reads a clock: callers pass the time in.
using TimePoint = std::chrono::sys_time<Duration>;

}  // namespace structcache::core
