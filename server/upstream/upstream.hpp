#pragma once

#include "core/caching/freshness.hpp"
#include "server/http/reply.hpp"
#include "server/report/counters.hpp"
#include "server/upstream/pool.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// What a node of a cluster is to make of a response. A daemon that stands alone keeps all it may.
struct Advice {
  bool keeps_in_memory = true;
  bool keeps_on_disk = true;
  bool may_store = true;
  bool is_peers_problem = false;  // and not the origin's response
  double miss_cost = 1;
  std::uint64_t document_digest = 0;  // behind a peer's answer
  std::uint64_t document_size = 0;
  std::string_view peer;  // empty if the origin was asked
};

struct OriginResponse {
  Reply reply;  // with a stream, or after 101 with a tunnel
  config::Address address;
  core::RoundTrip trip;
  std::string note;  // from a peer
  Advice advice;
};

// Chooses the way of each request, on a node of a cluster.
class Router {
 public:
  // Whether the request would go to a peer, were all of them up.
  virtual bool leads_to_peer(const Request& request) const = 0;
  // May also throw NoPeer.
  virtual Task<OriginResponse> send(const Request& request) = 0;
  // Told when a request has changed a URL.
  virtual void note_write(const Request& request, const core::Url& changed) = 0;

 protected:
  ~Router() = default;
};

// One loop's HTTP client.
class Upstream {
 public:
  // `via` is this proxy's member of `Via`, without the protocol.
  Upstream(const config::Settings& settings, Connector& connector, std::string via,
           Counters& counters);

  // Returns once the head of the final response is there. Failures are Problems.
  Task<OriginResponse> send(const Request& request) {
    return router_ ? router_->send(request) : send_to_origin(request);
  }
  Task<OriginResponse> send_to_origin(const Request& request) { return send_by(request, nullptr); }
  Task<OriginResponse> send_to_peer(const Request& request, const Hop& hop) {
    return send_by(request, &hop);
  }

  // Null unless the daemon is a node of a cluster.
  Router* router() const { return router_; }
  void route_through(Router& router) { router_ = &router; }

  void close_idle_connections() { pool_.expire(); }

  // Whoever holds a lease keeps `owner`, and so this object, alive.
  void belong_to(std::weak_ptr<void> owner) { owner_ = std::move(owner); }
  std::shared_ptr<void> lease() const { return owner_.lock(); }

 private:
  // `hop` is null for the origin.
  Task<OriginResponse> send_by(const Request& request, const Hop* hop);
  Task<Link> open(const Request& request, const Hop* hop);
  // Gives nothing if a reused connection ends before any byte of the response.
  Task<std::optional<OriginResponse>> exchange(const Request& request, const Hop* hop, Link link,
                                               bool is_reused);
  std::string head_of(const Request& request, const Hop* hop) const;

  const config::Settings& settings_;
  Connector& connector_;
  const std::string via_;
  Counters& counters_;
  Pool pool_;
  std::weak_ptr<void> owner_;
  Router* router_ = nullptr;
};

}  // namespace structcache::server
