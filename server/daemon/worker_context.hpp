#pragma once

#include "server/proxy/pipeline.hpp"

namespace structcache::server {

// Serves one loop's connections, each request under the settings that are in force as it begins.
// For use on that loop.
class WorkerContext final : public Service {
 public:
  WorkerContext(std::shared_ptr<SharedState> state, Loop& loop);

  void switch_to(std::shared_ptr<SharedState> state);
  void start_draining() { is_draining_ = true; }

  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override {
    return pipeline().refuse(exchange, problem);
  }
  void report(const Exchange& exchange) override { pipeline().report(exchange); }
  bool is_draining() const override { return is_draining_; }

  Pipeline& pipeline() { return generation_->pipeline; }
  const SharedState& state() const { return *generation_->state; }
  // Stays where it is through a reload.
  const config::Settings::Limits& limits() const { return limits_; }
  // Any thread may read these.
  const Counters& counters() const { return *counters_; }

 private:
  // Lives until the last request or download that began under it has ended.
  struct Generation {
    Generation(std::shared_ptr<SharedState> shared, Loop& loop, std::shared_ptr<Counters> counters)
        : state(std::move(shared)), pipeline(*state, loop, std::move(counters)) {}

    const std::shared_ptr<SharedState> state;
    Pipeline pipeline;
  };

  Loop& loop_;
  const std::shared_ptr<Counters> counters_ = std::make_shared<Counters>();
  std::shared_ptr<Generation> generation_;
  config::Settings::Limits limits_;
  bool is_draining_ = false;
};

}  // namespace structcache::server
