#include "server/daemon/worker_context.hpp"

namespace structcache::server {

WorkerContext::WorkerContext(std::shared_ptr<SharedState> state, Loop& loop) : loop_(loop) {
  switch_to(std::move(state));
}

void WorkerContext::switch_to(std::shared_ptr<SharedState> state) {
  limits_ = state->settings.limits;
  generation_ = std::make_shared<Generation>(std::move(state), loop_, counters_);
  generation_->pipeline.belong_to(generation_);
}

Task<Reply> WorkerContext::respond(Exchange& exchange) {
  exchange.lease = generation_;
  return pipeline().respond(exchange);
}

}  // namespace structcache::server
