#include "server/net/wakeup.hpp"

#include "server/net/loop_state.hpp"

namespace structcache::server {

struct Wakeup::State {
  std::mutex mutex;
  bool fired = false;
  Loop* loop = nullptr;    // set while a task waits
  Timer* timer = nullptr;  // what that task waits on; only its loop touches it
};

Wakeup::Wakeup() : state_(std::make_shared<State>()) {}

void Wakeup::fire() const {
  const std::scoped_lock lock(state_->mutex);
  state_->fired = true;
  if (!state_->loop) return;
  state_->loop->post([state = state_] {
    if (state->timer) state->timer->cancel();
  });
}

Task<> Wakeup::wait() const {
  bool fired = false;
  while (!fired) fired = co_await wait_for(std::chrono::hours(1));
}

Task<bool> Wakeup::wait_for(Duration patience) const {
  const auto state = state_;
  {
    const std::scoped_lock lock(state->mutex);
    if (state->fired) co_return true;
    state->loop = &Loop::current();
  }
  Timer timer(Loop::current().state().io.get_executor(), patience);
  state->timer = &timer;
  Operation wait([&](auto handler) { timer.async_wait(handler); });
  co_await wait;
  state->timer = nullptr;

  const std::scoped_lock lock(state->mutex);
  state->loop = nullptr;
  co_return state->fired;
}

Task<> sleep_for(Duration time) {
  const Wakeup never;
  co_await never.wait_for(time);
}

}  // namespace structcache::server
