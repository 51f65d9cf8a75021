#pragma once

#include "core/http/loop_marks.hpp"
#include "server/report/counters.hpp"
#include "server/upstream/pool.hpp"
#include "server/upstream/upstream.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

// One loop's HTTP/1 client.
class HttpClient final : public Upstream {
 public:
  // A response's content keeps `owner` alive, and so this client.
  HttpClient(const config::Settings& settings, const Clock& clock, Connector& connector,
             core::LoopMark mark, Counters& counters, const std::weak_ptr<void>& owner);

  // To the origin, or to the parent proxy.
  Task<UpstreamResponse> send(const Request& request) override { return send_by(request, nullptr); }

  Task<UpstreamResponse> send_to_peer(const Request& request, const Hop& hop) {
    return send_by(request, &hop);
  }

  // Answers a CONNECT by dialling its destination, or the parent proxy.
  Task<UpstreamResponse> open_tunnel(const Request& request);

  // From now on a connection to an origin is asked of `tunneller` first, which may give none.
  using Tunneller = std::function<Task<std::optional<Link>>(const Request&)>;
  void reach_origins_through(Tunneller tunneller) { tunneller_ = std::move(tunneller); }

  void close_idle_connections() { pool_.expire(); }

 private:
  // `hop` is null for the origin.
  Task<UpstreamResponse> send_by(const Request& request, const Hop* hop);
  Task<Link> open_origin(const Request& request);

  // Gives nothing if a reused connection ends before any byte of the response.
  Task<std::optional<UpstreamResponse>> exchange(const Request& request, const Hop* hop, Link link,
                                                 bool is_reused);
  std::string head_of(const Request& request, const Hop* hop, bool to_parent) const;

  const config::Settings& settings_;
  const Clock& clock_;
  Connector& connector_;
  const core::LoopMark mark_;
  const std::string via_;
  Counters& counters_;
  const std::weak_ptr<void>& owner_;
  Pool pool_;
  Tunneller tunneller_;
};

}  // namespace structcache::server
