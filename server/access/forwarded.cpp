#include "server/access/forwarded.hpp"

#include <algorithm>

#include "server/access/reach.hpp"

namespace structcache::server {
namespace {

// As in `192.0.2.1`, `192.0.2.1:4711`, `2001:db8::1` and `"[2001:db8::1]:4711"`.
config::Address address_of_node(std::string_view node) {
  node = core::unquote(node);
  if (node.starts_with('[')) {
    node = core::cut(node.substr(1), ']').first;
  } else if (std::ranges::count(node, ':') == 1) {
    node = core::cut(node, ':').first;
  }
  return config::Address::parse(node).value_or(config::Address());
}

config::Address address_in_element(std::string_view element) {
  for (const auto pair : core::split_list(element, ';')) {
    const auto [name, value] = core::cut(pair, '=');
    if (core::iequals(name, "for")) return address_of_node(value);
  }
  return {};
}

// From the right, and blind to quotes, so that nothing which a client wrote can change how the
// part that a proxy added is read.
config::Address nearest_stranger(config::Address nearest, std::string_view hops,
                                 config::Address (*address_in)(std::string_view),
                                 std::span<const config::Network> trusted) {
  do {
    const auto comma = hops.rfind(',');
    const auto next = address_in(core::trim(hops.substr(comma + 1)));
    // Another machine's loopback is not this one's.
    if (reach_of(next) == Reach::loopback && reach_of(nearest) != Reach::loopback) break;
    nearest = next;
    hops = hops.substr(0, comma == std::string_view::npos ? 0 : comma);
  } while (!hops.empty() && is_in_any(trusted, nearest));
  return nearest;
}

}  // namespace

bool is_in_any(std::span<const config::Network> networks, const config::Address& address) {
  return std::ranges::any_of(networks, [&](const auto& one) { return one.contains(address); });
}

bool names_other_client(const core::Fields& request) {
  return request.has("Forwarded") || request.has("X-Forwarded-For");
}

config::Address client_behind_proxies(const config::Address& peer, const core::Fields& request,
                                      std::span<const config::Network> trusted) {
  if (!is_in_any(trusted, peer)) return peer;
  std::optional<config::Address> client;
  if (request.has("Forwarded"))
    client = nearest_stranger(peer, request.joined("Forwarded"), address_in_element, trusted);
  if (!request.has("X-Forwarded-For")) return client.value_or(peer);
  const auto other =
      nearest_stranger(peer, request.joined("X-Forwarded-For"), address_of_node, trusted);
  return client.value_or(other) == other ? other : config::Address();
}

}  // namespace structcache::server
