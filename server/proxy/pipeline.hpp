#pragma once

#include "server/api/routes.hpp"
#include "server/client/exchange.hpp"
#include "server/cluster/page_offers.hpp"
#include "server/cluster/relay.hpp"
#include "server/net/loop.hpp"
#include "server/proxy/gateway.hpp"
#include "server/proxy/shared_state.hpp"
#include "server/proxy/target.hpp"
#include "server/query/queries.hpp"

namespace structcache::server {

// The steps of a request to the proxy, on one loop.
class Pipeline final : public Service {
 public:
  // Counts in `counters`, which may be those of the pipeline that it replaces.
  Pipeline(SharedState& shared, Loop& loop,
           std::shared_ptr<Counters> counters = std::make_shared<Counters>());

  // Lets work that outlasts its request keep `owner` alive.
  void belong_to(std::weak_ptr<void> owner) { owner_ = std::move(owner); }

  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override;
  void report(const Exchange& exchange) override;

  // For a GET that comes through the admin listener, and so needs no credentials. It is counted
  // and logged. The reply's `Document-Size` is that of an answer's document, or 0.
  Task<Reply> respond_to_operator(config::Address client, core::Url url, core::Fields fields);
  // The same for a call as an app would make it.
  Task<Reply> call_for_operator(config::Address client, Call call, std::string url);
  // Purges here and throughout the cluster.
  Task<Purged> purge_everywhere(core::Purge purge);

  const Counters& counters() const { return counters_; }

 private:
  std::optional<Reply> answer_without_credentials(const Exchange& exchange) const;
  bool is_catching_up() const { return shared_.cluster && !shared_.cluster->is_caught_up(); }
  Task<> authenticate(const core::Fields& fields);
  void check_for_loop(const core::Fields& fields) const;
  Task<Reply> open_tunnel(Exchange& exchange);
  Task<Reply> purge(Exchange& exchange, const Target& target);
  Task<Reply> respond_to_peer(Exchange& exchange, MessageSigner::Opened opened);
  Task<Reply> respond_to_app(Exchange& exchange);
  Reply report_to_operator(Exchange& exchange, Reply reply);
  Task<Reply> respond_to(Exchange& exchange, const Target& target);
  Task<Reply> serve(const Request& request, const Target& target, Outcome& outcome);
  void adapt_to_way_in(Reply& reply, const Exchange& exchange, const Target& target) const;
  Reply signed_off(Reply reply, Exchange& exchange) const;

  SharedState& shared_;
  const config::Settings& settings_;
  const std::string reply_via_;
  const TargetParser targets_;
  const Gateway gateway_;
  const std::shared_ptr<Counters> shared_counters_;
  const std::shared_ptr<void> alive_ = std::make_shared<bool>();  // ends its share of the tick
  Counters& counters_;
  std::weak_ptr<void> owner_;
  HttpClient http_;
  const std::unique_ptr<Relay> relay_;             // null unless the daemon is a node of a cluster
  const std::unique_ptr<PageOffers> page_offers_;  // likewise
  CachingClient client_;
  Queries queries_;
  ApiRoutes api_;
};

}  // namespace structcache::server
