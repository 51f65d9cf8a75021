#pragma once

#include <cstddef>
#include <functional>

#include "server/net/task.hpp"

namespace structcache::server {

// Runs `work` on this loop for each index below `count`, begun in order and at most `width` at a
// time. Once all have ended, it throws what the first to fail threw.
Task<> side_by_side(std::size_t count, std::size_t width, std::function<Task<>(std::size_t)> work);

}  // namespace structcache::server
