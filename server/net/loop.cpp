#include "server/net/loop.hpp"

#include <thread>

#include <sched.h>

#include "server/net/error.hpp"
#include "server/net/loop_state.hpp"

namespace structcache::server {
namespace {

constexpr Duration tick_interval{200};

thread_local Loop* running_loop = nullptr;

Task<> tick(Loop::State& loop) {
  while (!loop.stopping) {
    loop.ticker.expires_after(tick_interval);
    Operation wait([&](auto handler) { loop.ticker.async_wait(handler); });
    co_await wait;
    const auto now = uptime();
    for (auto& socket : loop.sockets) socket.check_deadline(now);
    std::erase_if(loop.tick_actions, [](const auto& action) { return action(); });
  }
}

Task<> run_then_stop(Task<> task, std::exception_ptr& error) {
  try {
    co_await task;
  } catch (...) {
    error = std::current_exception();
  }
  Loop::current().stop();
}

}  // namespace

void Loop::State::watch(Watched& socket) {
  if (stopping) throw NetError(NetError::Cause::broken, "the proxy is stopping");
  sockets.push_back(socket);
}

Loop::Loop() : state_(std::make_unique<State>()) {}

Loop::~Loop() = default;

Loop& Loop::current() {
  return *running_loop;
}

void Loop::run() {
  running_loop = this;
  spawn(tick(*state_));
  state_->io.run();
  running_loop = nullptr;
}

void Loop::run(Task<> task) {
  std::exception_ptr error;
  post([&] { spawn(run_then_stop(std::move(task), error)); });
  run();
  if (error) std::rethrow_exception(error);
}

void Loop::post(std::function<void()> action) {
  asio::post(state_->io, std::move(action));
}

void Loop::stop() {
  post([&loop = *state_] {
    loop.stopping = true;
    loop.ticker.cancel();
    for (auto& socket : loop.sockets) socket.close();
  });
}

bool Loop::is_stopping() const {
  return state_->stopping;
}

void Loop::on_tick(std::function<void()> action) {
  state_->tick_actions.emplace_back([action = std::move(action)] {
    action();
    return false;
  });
}

void Loop::on_tick(std::function<void()> action, std::weak_ptr<void> owner) {
  state_->tick_actions.emplace_back([action = std::move(action), owner = std::move(owner)] {
    if (!owner.expired()) action();
    return owner.expired();
  });
}

Task<> take_turns() {
  Operation turn([](auto handler) { asio::post(Loop::current().state().io, handler); });
  co_await turn;
}

std::size_t usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace structcache::server
