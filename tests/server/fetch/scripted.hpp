#pragma once

// A clock and a next hop that do only what a test tells them. For use on one loop.

#include <deque>
#include <list>

#include "server/net/loop.hpp"
#include "server/upstream/upstream.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

class ScriptedClock final : public Clock {
 public:
  core::TimePoint now() const override {
    return core::TimePoint(std::chrono::days(20'000) + steady());
  }
  Duration steady() const override { return time_; }

  Task<bool> wait(const Wakeup& signal, Duration patience) const override {
    const auto deadline = steady() + patience;
    const auto alarm = alarms_.insert(alarms_.end(), {deadline, signal});
    co_await signal.wait();
    alarms_.erase(alarm);
    co_return steady() < deadline;
  }

  void advance(Duration time) {
    time_ = steady() + time;
    for (const auto& [deadline, signal] : alarms_) {
      if (deadline <= steady()) signal.fire();
    }
  }

 private:
  std::atomic<Duration> time_{std::chrono::hours(1)};
  mutable std::list<std::pair<Duration, Wakeup>> alarms_;
};

// One request, and its response as far as the test has given that.
struct Call {
  Request request;
  std::optional<core::ResponseHead> head;
  std::optional<std::uint64_t> length;
  std::deque<std::string> chunks;  // an empty one is the end
  std::optional<Problem> failure;
  bool is_abandoned = false;
  WaitList waiting;
};

class ScriptedContent final : public BodyStream {
 public:
  explicit ScriptedContent(Call& call) : call_(call) {}
  ScriptedContent(const ScriptedContent&) = delete;
  ~ScriptedContent() override { call_.is_abandoned = true; }

  std::optional<std::uint64_t> length() const override { return call_.length; }
  bool has_news() const override { return !call_.chunks.empty(); }

  Task<core::Bytes> next() override {
    while (call_.chunks.empty()) {
      if (call_.failure) throw Problem(*call_.failure);
      const auto news = call_.waiting.add();
      co_await news.wait();
    }
    core::Bytes bytes(std::move(call_.chunks.front()));
    call_.chunks.pop_front();
    co_return bytes;
  }

 private:
  Call& call_;
};

class ScriptedUpstream final : public Upstream {
 public:
  explicit ScriptedUpstream(const Clock& clock) : clock_(clock) {}

  Task<UpstreamResponse> send(const Request& request) override {
    auto& call = calls.emplace_back(Call{request});
    UpstreamResponse response;
    response.trip.sent = clock_.now();
    while (!call.head) {
      if (call.failure || is_closed)
        throw call.failure.value_or(Problem(problems::refused, "closed"));
      const auto news = call.waiting.add();
      co_await news.wait();
    }
    response.trip.received = clock_.now();
    response.reply.head = *call.head;
    response.reply.stream = std::make_shared<ScriptedContent>(call);
    co_return response;
  }

  std::deque<Call> calls;
  bool is_closed = false;

 private:
  const Clock& clock_;
};

}  // namespace structcache::server
