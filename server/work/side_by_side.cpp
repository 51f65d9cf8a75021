#include "server/work/side_by_side.hpp"

#include <algorithm>

#include "server/net/wakeup.hpp"

namespace structcache::server {
namespace {

struct Lanes {
  std::size_t count;
  std::function<Task<>(std::size_t)> work;
  std::size_t next = 0;
  std::size_t running = 1;
  std::exception_ptr error;
  Wakeup finished;
};

Task<> run_lane(Lanes& lanes) {
  while (lanes.next < lanes.count) {
    try {
      co_await lanes.work(lanes.next++);
    } catch (...) {
      if (!lanes.error) lanes.error = std::current_exception();
    }
  }
  if (--lanes.running == 0) lanes.finished.fire();
}

}  // namespace

Task<> side_by_side(std::size_t count, std::size_t width, std::function<Task<>(std::size_t)> work) {
  Lanes lanes{count, std::move(work)};
  for (std::size_t started = 1; started < width && lanes.next < count; ++started) {
    ++lanes.running;
    spawn(run_lane(lanes));
  }
  co_await run_lane(lanes);
  co_await lanes.finished.wait();
  if (lanes.error) std::rethrow_exception(lanes.error);
}

}  // namespace structcache::server
