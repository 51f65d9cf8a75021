#pragma once

#include "server/client/exchange.hpp"
#include "server/net/loop.hpp"
#include "server/proxy/gateway.hpp"
#include "server/proxy/shared_state.hpp"
#include "server/proxy/target.hpp"

namespace structcache::server {

// The steps of a request to the proxy, on one loop.
class Pipeline final : public Service {
 public:
  Pipeline(SharedState& shared, Loop& loop);

  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override;
  void report(const Exchange& exchange) override;

  const Counters& counters() const { return counters_; }

 private:
  std::optional<Reply> answer_without_credentials(const Exchange& exchange) const;
  Task<> authenticate(const core::Fields& fields);
  void check_for_loop(const core::Fields& fields) const;
  Task<Reply> open_tunnel(Exchange& exchange);
  Reply purge(const Exchange& exchange, const Target& target);
  Task<Reply> serve(const Request& request, const Target& target, Outcome& outcome);
  void adapt_to_way_in(Reply& reply, const Exchange& exchange, const Target& target) const;
  Reply signed_off(Reply reply, const Exchange& exchange) const;

  SharedState& shared_;
  const config::Settings& settings_;
  const std::string reply_via_;
  const TargetParser targets_;
  const Gateway gateway_;
  Counters counters_;
  Upstream upstream_;
  Cache cache_;
  Queries queries_;
};

}  // namespace structcache::server
