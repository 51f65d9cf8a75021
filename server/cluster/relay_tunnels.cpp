// The part of Relay that opens tunnels through the ancestors, for `cluster.tunnels`.

#include <fmt/format.h>

#include "server/cluster/messenger.hpp"
#include "server/cluster/relay.hpp"

namespace structcache::server {
namespace {

Problem refusal_of_tunnel(const Request& connect, const UpstreamResponse& response) {
  const auto& head = response.reply.head;
  auto kind = problems::refused;
  for (const auto other : {problems::denied, problems::overloaded, problems::connect_timeout}) {
    if (head.status == other.status) kind = other;
  }
  return {kind, fmt::format("The peer {} answered {} {} for a tunnel to {} ({}).",
                            response.peer.name, head.status, reason_phrase(head.status),
                            connect.absolute_target(), head.fields.joined("Proxy-Status"))};
}

}  // namespace

Task<UpstreamResponse> Relay::open_tunnel(const Request& request) {
  auto response = co_await ask_for_tunnel(request);
  if (response) co_return std::move(*response);
  try {
    co_return co_await http_.open_tunnel(request);
  } catch (const Problem& problem) {
    if (peers_for(request).empty()) throw;
    throw Problem(problem.kind(),
                  fmt::format("{} This node tried by itself, as each of its ancestors is down, "
                              "refused, or has a version without cluster.tunnels.",
                              problem.what()));
  }
}

Task<std::optional<UpstreamResponse>> Relay::ask_for_tunnel(const Request& request) {
  // Just after a start, an ancestor may not have said yet what it understands.
  Messenger messenger(cluster_);
  for (const auto node : peers_for(request)) {
    co_await messenger.greet(node);
    const auto& peer = cluster_.membership[node];
    if (!peer.is_down() && peer.understands(Feature::tunnels)) break;
  }
  auto noted = co_await ask_along_way(request);
  if (!noted) co_return std::nullopt;
  take_note(request, *noted);
  if (auto refusal = cluster_.connector.check_address(request.route(), noted->response.address))
    throw std::move(*refusal);
  co_return std::move(noted->response);
}

// For a request that the peers may not see, or cannot serve. TLS then runs from here to the origin.
Task<std::optional<Link>> Relay::tunnel_to_origin(const Request& request) {
  // A mirror is reached from where the settings say.
  if (request.is_configured) co_return std::nullopt;
  Request connect{"CONNECT", request.url, {}, request.requester};
  connect.carries_a_request = true;
  if (request.fields.has("Via")) connect.fields.add("Via", request.fields.joined("Via"));
  auto response = co_await ask_for_tunnel(connect);
  if (!response) co_return std::nullopt;
  if (!response->reply.tunnel) throw refusal_of_tunnel(connect, *response);
  co_return Link{std::move(response->reply.tunnel), response->address, true};
}

}  // namespace structcache::server
