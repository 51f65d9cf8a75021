#pragma once

#include <future>
#include <thread>

#include <gmock/gmock.h>

#include "server/query/queries.hpp"
#include "tests/server/fetch/scripted.hpp"

namespace structcache::server {

// The cache, a caching client and its queries on a loop of their own, before a scripted next hop.
// Each call returns once the loop and the workers have done all that follows from it.
class FetchTest : public testing::Test {
 protected:
  // What a client has got so far.
  struct Result {
    int status = 0;
    core::Fields fields;
    std::string body;
    bool is_whole = false;
    bool is_over = false;
    Outcome outcome;
  };

  static constexpr std::string_view url = "http://site.example/feed";

  FetchTest() {
    thread_ = std::jthread([this] { loop_.run(); });
  }

  ~FetchTest() override {
    on_loop([this] {
      upstream.is_closed = true;
      for (auto& call : upstream.calls) {
        call.failure = Problem(problems::connection_lost, "the test is over");
        call.waiting.wake_all();
      }
    });
    loop_.stop();
    thread_.join();
    workers.stop();
  }

  const Result& get(core::Fields fields = {}, std::string_view target = url) {
    return start(std::move(fields), target, std::nullopt);
  }

  const Result& query(std::string xpath, core::Fields fields = {}, std::string_view target = url) {
    fields.add("Accept", "text/plain");
    return start(std::move(fields), target, std::move(xpath));
  }

  std::size_t calls() const { return upstream.calls.size(); }
  const core::Fields& asked(std::size_t call) const {
    return upstream.calls.at(call).request.fields;
  }

  void begin_response(std::size_t call, int status, const core::Fields& fields,
                      std::optional<std::uint64_t> length) {
    script(call, [&](Call& scripted) {
      scripted.head = {status, fields};
      scripted.length = length;
    });
  }

  // No bytes end the content.
  void send(std::size_t call, const std::string& bytes) {
    script(call, [&](Call& scripted) { scripted.chunks.push_back(bytes); });
  }

  void respond(std::size_t call, int status, const core::Fields& fields,
               const std::string& body = "") {
    script(call, [&](Call& scripted) {
      scripted.head = {status, fields};
      scripted.length = body.size();
      scripted.chunks = {body, ""};
    });
  }

  void fail(std::size_t call, ProblemKind kind) {
    script(call, [&](Call& scripted) { scripted.failure = Problem(kind, "a scripted failure"); });
  }

  void advance(Duration time) {
    on_loop([&] { clock.advance(time); });
  }

  void on_loop(const std::function<void()>& action) {
    std::promise<void> is_quiet;
    loop_.post([&] {
      action();
      spawn(settle(is_quiet));
    });
    is_quiet.get_future().wait();
  }

  config::Settings settings;
  ScriptedClock clock;
  ScriptedUpstream upstream{clock};
  Workers workers{2, 512};
  TieredCache cache{{.memory = 64 << 20, .work_memory = 64 << 20}, workers};

 private:
  const Result& start(core::Fields fields, std::string_view target,
                      std::optional<std::string> xpath) {
    auto& result = results_.emplace_back();
    const Request request{"GET", core::Url::parse(target).value(), std::move(fields)};
    on_loop([&] { spawn(run_client(request, xpath, result)); });
    return result;
  }

  Task<> run_client(Request request, std::optional<std::string> xpath, Result& result) {
    try {
      std::optional<Reply> reply;
      const QueryTarget target{request.url, xpath.value_or("")};
      if (xpath) reply = co_await queries_.answer(request, target, result.outcome);
      if (!reply) reply = co_await client_.get(request, result.outcome);
      result.status = reply->head.status;
      result.fields = reply->head.fields;
      result.body = reply->body.view();
      for (bool has_more = reply->stream != nullptr; has_more;) {
        const auto bytes = co_await reply->stream->next();
        result.body += bytes.view();
        has_more = !bytes.empty();
      }
      result.is_whole = true;
    } catch (const Problem& problem) {
      if (result.status == 0) {
        result.status = problem.kind().status;
        result.fields = problem.fields();
      }
    }
    result.is_over = true;
  }

  void script(std::size_t call, const std::function<void(Call&)>& change) {
    ASSERT_LT(call, calls());
    on_loop([&] {
      change(upstream.calls[call]);
      upstream.calls[call].waiting.wake_all();
    });
  }

  // A task that is woken needs two turns to run, and may then wake others or give a worker a job.
  Task<> settle(std::promise<void>& is_quiet) {
    constexpr int quiet_turns = 100;
    for (int turns = 0; turns < quiet_turns; turns = workers.is_idle() ? turns + 1 : 0)
      co_await take_turns();
    is_quiet.set_value();
  }

  const AccessRules access_{settings, {}, {}};
  const std::unique_ptr<core::Engine> engine_ = core::make_engine("structcache", cache.store());
  SharedFetches fetches_{cache, clock};
  SharedQueries shared_queries_{*engine_, workers, clock};
  const std::weak_ptr<void> no_owner_;
  CachingClient client_{{settings, access_, fetches_, upstream, nullptr, no_owner_}};
  Queries queries_{client_, shared_queries_, nullptr};
  std::deque<Result> results_;
  Loop loop_;
  std::jthread thread_;
};

}  // namespace structcache::server
