#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <type_traits>
#include <utility>

#include "server/net/frame_pool.hpp"

namespace structcache::server {

template <typename T>
struct TaskResult {
  void return_value(T result) { value.emplace(std::move(result)); }
  std::optional<T> value;
};

template <>
struct TaskResult<void> {
  void return_void() {}
};

// A coroutine that starts when it is awaited, and stays on its event loop. One that has no need to
// wait finishes like a plain call. Unlike asio::awaitable, it keeps Asio out of the headers.
//
// GCC 12 destroys a lambda or aggregate temporary inside a `co_await` expression twice. Name such
// an argument in a variable first.
template <typename T = void>
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  struct ResumeCaller : std::suspend_always {
    std::coroutine_handle<> await_suspend(Handle finished) noexcept {
      return finished.promise().caller;
    }
  };

  struct promise_type : TaskResult<T> {
    // NOLINTNEXTLINE(misc-new-delete-overloads): the sized form is its match
    static void* operator new(std::size_t size) { return FramePool::local().take(size); }
    static void operator delete(void* frame, std::size_t size) {
      FramePool::local().give_back(frame, size);
    }

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ResumeCaller final_suspend() noexcept { return {}; }
    void unhandled_exception() { error = std::current_exception(); }

    std::coroutine_handle<> caller = std::noop_coroutine();
    std::exception_ptr error;
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  ~Task() {
    if (handle_) handle_.destroy();
  }

  // Running it here, and not by symmetric transfer, keeps the stack flat in unoptimised builds too.
  bool await_ready() {
    handle_.resume();
    return handle_.done();
  }
  void await_suspend(std::coroutine_handle<> caller) { handle_.promise().caller = caller; }
  T await_resume() {
    if (handle_.promise().error) std::rethrow_exception(handle_.promise().error);
    if constexpr (!std::is_void_v<T>) return std::move(*handle_.promise().value);
  }

 private:
  explicit Task(Handle handle) : handle_(handle) {}

  Handle handle_;
};

// Starts `task` at once, and lets it run on by itself. What it throws is logged.
void spawn(Task<> task);

}  // namespace structcache::server
