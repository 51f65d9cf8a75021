// Tells where this node stands: how clients reach it, and its place in a cluster.

#include "server/access/reach.hpp"
#include "server/admin/api.hpp"
#include "server/admin/json.hpp"

namespace structcache::server {
namespace {

// Those at which another device might reach a listener; none if it is on loopback.
std::vector<std::string> outward_addresses(const SocketAddress& listener) {
  const auto candidates =
      listener.is_wildcard() ? interface_addresses() : std::vector{listener.address};
  std::vector<std::string> addresses;
  const auto add_family = [&](bool is_v4) {
    for (const auto& address : candidates) {
      const auto reach = reach_of(address);
      if (address.is_v4() != is_v4 || reach == Reach::loopback || reach == Reach::nobody) continue;
      addresses.push_back(SocketAddress{address, listener.port}.text());
    }
  };
  add_family(true);
  if (!listener.address.is_v4()) add_family(false);
  return addresses;
}

ApiJson describe_cluster_node(const NodeStatus& node) {
  ApiJson traffic;
  if (const auto& counts = node.traffic) {
    traffic = {{"requests", counts->requests},
               {"hits", counts->hits},
               {"client_bytes", counts->client_bytes},
               {"upstream_bytes", counts->upstream_bytes},
               {"cache_bytes", counts->cache_bytes}};
  }
  if (const auto& counts = node.figures) {
    traffic["client_requests"] = counts->client_requests;
    traffic["cluster_hits"] = counts->cluster_hits;
    traffic["origin_bytes"] = counts->origin_bytes;
  }
  return {{"name", node.name},
          {"address", node.address},
          {"parent", node.parent.empty() ? ApiJson() : ApiJson(node.parent)},
          {"link_cost", node.link_cost},
          {"is_self", node.is_self},
          {"is_up", node.is_up},
          {"traffic", std::move(traffic)}};
}

ApiJson describe_node(const Overseen& daemon, const config::Address& client) {
  const auto state = daemon.state();
  const auto& settings = state->settings;
  return {{"name", settings.node},
          {"version", STRUCTCACHE_VERSION},
          {"xml_policy", settings.cache.xml_policy},
          {"listen", daemon.address().text()},
          {"outward_addresses", outward_addresses(daemon.address())},
          {"is_asked_from_loopback", reach_of(client) == Reach::loopback},
          {"admits_other_clients", !settings.access.clients.empty()},
          {"forward", settings.forward_enabled()},
          {"gateway", settings.gateway_enabled()},
          {"origin", settings.origin ? ApiJson(settings.origin->text()) : ApiJson()}};
}

}  // namespace

Task<Reply> api::node(Overseen& daemon, Exchange& exchange) {
  co_return json_reply(describe_node(daemon, exchange.client));
}

Task<Reply> api::cluster(Overseen& daemon, Exchange& /*exchange*/) {
  const auto status = co_await daemon.cluster();
  auto nodes = ApiJson::array();
  for (const auto& one : status.nodes) nodes.push_back(describe_cluster_node(one));
  const ApiJson result = {{"placement", status.placement}, {"nodes", std::move(nodes)}};
  co_return json_reply(result);
}

}  // namespace structcache::server
