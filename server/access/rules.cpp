#include "server/access/rules.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "server/access/reach.hpp"
#include "server/net/resolver.hpp"

namespace structcache::server {
namespace {

using Destinations = std::vector<config::Destination>;

bool covers_name(const Destinations& destinations, const Route& route) {
  return std::ranges::any_of(
      destinations, [&](const auto& entry) { return entry.covers_name(route.host, route.port); });
}

bool covers_address(const Destinations& destinations, const config::Address& address,
                    std::uint16_t port) {
  return std::ranges::any_of(
      destinations, [&](const auto& entry) { return entry.covers_address(address, port); });
}

Problem refusal(ProblemKind kind, std::string_view host, std::uint16_t port,
                std::string_view reason) {
  const config::Endpoint destination{std::string(host), port};
  return {kind, fmt::format("The proxy may not reach {}: {}.", destination.text(), reason)};
}

}  // namespace

AccessRules::AccessRules(const config::Settings& settings, std::vector<SocketAddress> listeners,
                         std::vector<config::Address> interfaces)
    : rules_(settings.access),
      origin_(settings.origin),
      listeners_(std::move(listeners)),
      interfaces_(std::move(interfaces)) {}

AccessRules::Refusal AccessRules::check_client(const config::Address& client) const {
  if (reach_of(client) == Reach::loopback) return std::nullopt;
  const auto has_client = [&](const auto& network) { return network.contains(client); };
  if (std::ranges::any_of(rules_.clients, has_client)) return std::nullopt;
  return Problem(problems::denied,
                 fmt::format("This proxy does not serve {}. Add its network to access.clients.",
                             client.text()));
}

AccessRules::Refusal AccessRules::check_name(const Route& route) const {
  const auto refuse = [&](std::string_view reason) {
    return refusal(problems::denied, route.host, route.port, reason);
  };
  if (is_the_origin(route)) return std::nullopt;

  const auto has_port = [&](const auto& range) { return range.contains(route.port); };
  if (std::ranges::none_of(route.is_tunnel ? rules_.connect_ports : rules_.ports, has_port)) {
    return refuse(route.is_tunnel ? "the port is not in access.connect_ports"
                                  : "the port is not in access.ports");
  }
  if (covers_name(rules_.denied_destinations, route)) {
    return refuse("it is in access.denied_destinations");
  }
  if (rules_.only_destinations.empty() || covers_name(rules_.only_destinations, route)) {
    return std::nullopt;
  }
  for (const auto& address : addresses_without_lookup(route.host)) {
    if (covers_address(rules_.only_destinations, address, route.port)) return std::nullopt;
  }
  return refuse("it is not in access.only_destinations");
}

AccessRules::Refusal AccessRules::check_address(const Route& route,
                                                const config::Address& address) const {
  const auto refuse = [&](std::string_view reason) {
    return refusal(problems::address_denied, route.host, route.port, reason);
  };
  const auto covers = [&](const Destinations& destinations) {
    return covers_name(destinations, route) || covers_address(destinations, address, route.port);
  };
  if (auto never = check_configured(address, route.port)) return never;
  if (is_the_origin(route)) return std::nullopt;
  if (covers(rules_.denied_destinations)) return refuse("it is in access.denied_destinations");
  if (!rules_.only_destinations.empty() && !covers(rules_.only_destinations)) {
    return refuse("it is not in access.only_destinations");
  }
  if (route.for_local_client || covers(rules_.destinations)) return std::nullopt;
  if (reach_of(address) == Reach::everyone && !is_this_machine(address)) return std::nullopt;
  return refuse("it is on a private network. Add it to access.destinations to allow that");
}

AccessRules::Refusal AccessRules::check_configured(const config::Address& address,
                                                   std::uint16_t port) const {
  const auto is_reached = [&](const SocketAddress& listener) {
    return listener.port == port &&
           (listener.address == address || (listener.is_wildcard() && is_this_machine(address)));
  };
  if (std::ranges::any_of(listeners_, is_reached)) {
    return refusal(problems::address_denied, address.text(), port, "that is the proxy itself");
  }
  if (reach_of(address) != Reach::nobody) return std::nullopt;
  return refusal(problems::address_denied, address.text(), port,
                 "link-local, multicast and reserved addresses are never dialled");
}

bool AccessRules::is_the_origin(const Route& route) const {
  if (route.is_configured) return true;
  return origin_ && !route.is_tunnel && origin_->endpoint.port == route.port &&
         origin_->endpoint.host == route.host;
}

bool AccessRules::is_this_machine(const config::Address& address) const {
  return reach_of(address) == Reach::loopback ||
         std::ranges::find(interfaces_, address) != interfaces_.end();
}

}  // namespace structcache::server
