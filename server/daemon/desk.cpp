#include "server/daemon/desk.hpp"

namespace structcache::server {

Desk::Desk(std::shared_ptr<SharedState> state, Loop& loop) : loop_(loop) {
  switch_to(std::move(state));
}

void Desk::switch_to(std::shared_ptr<SharedState> state) {
  limits_ = state->settings.limits;
  shift_ = std::make_shared<Shift>(std::move(state), loop_, counters_);
  shift_->pipeline.belong_to(shift_);
}

Task<Reply> Desk::respond(Exchange& exchange) {
  exchange.lease = shift_;
  return pipeline().respond(exchange);
}

}  // namespace structcache::server
