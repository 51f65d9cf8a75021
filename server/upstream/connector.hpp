#pragma once

#include <memory>

#include "server/access/rules.hpp"
#include "server/http/http1_connection.hpp"
#include "server/net/resolver.hpp"
#include "server/upstream/hop.hpp"

namespace structcache::server {

// A connection that leads to an origin.
struct Link {
  std::shared_ptr<Http1Connection> connection;
  config::Address address;        // the origin's; all zeros if only the parent knows it
  bool is_through_peers = false;  // and so not to the parent proxy, if there is one
};

// Opens connections under the access rules, directly or through the parent proxy. Safe to use from
// any loop. Failures are Problems.
class Connector {
 public:
  Connector(const config::Settings& settings, const AccessRules& access, std::string via);

  // Whether the route may use what came over a link with this address.
  bool permits(const Route& route, const config::Address& address) const {
    return access_.permits(route, address);
  }
  AccessRules::Refusal check_address(const Route& route, const config::Address& address) const {
    return permits(route, address) ? std::nullopt : access_.check_address(route, address);
  }

  // Leads to the parent itself if there is one, which takes requests with whole URLs.
  Task<Link> open_plain(Route route);
  // Begins TLS with the origin at the end of a tunnel.
  Task<> start_tls(Http1Connection& tunnel, Route route);
  // Carries the origin's own bytes. `via` names the proxies that the request has passed.
  Task<Link> open_tunnel(Route route, std::string via);

  // Leads to a node of the cluster, never through the parent. Throws PeerUnreachable.
  Task<Link> open_peer(const Hop& hop);

  bool has_parent() const { return settings_.parent.has_value(); }
  // The credentials for the parent, if it has any.
  const core::Fields& parent_fields() const { return parent_fields_; }

 private:
  Task<Link> dial_origin(Route route);
  Task<Link> dial_parent(Route route);
  Task<> ask_parent_for_tunnel(Http1Connection& connection, std::string destination,
                               std::string via);

  template <typename Check>
  Task<Link> dial_checked(config::Endpoint peer, Check check, Duration timeout,
                          std::string_view role);

  const config::Settings::Upstream settings_;
  const AccessRules& access_;
  const std::string via_;
  const TlsContext tls_;
  core::Fields parent_fields_;
  Resolver resolver_;
};

}  // namespace structcache::server
