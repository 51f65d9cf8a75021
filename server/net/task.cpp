#include "server/net/task.hpp"

#include "server/log/log.hpp"
#include "server/net/error.hpp"

namespace structcache::server {
namespace {

struct Detached {
  struct promise_type {
    Detached get_return_object() { return {}; }
    std::suspend_never initial_suspend() noexcept { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
};

Detached run_detached(Task<> task) {
  try {
    co_await task;
  } catch (const NetError& error) {
    log_debug(std::string("a connection ended: ") + error.what());
  } catch (const std::exception& error) {
    log_error(std::string("a task failed: ") + error.what());
  }
}

}  // namespace

void spawn(Task<> task) {
  run_detached(std::move(task));
}

}  // namespace structcache::server
