#include "server/access/reach.hpp"

#include <memory>
#include <optional>

#include <ifaddrs.h>
#include <sys/socket.h>

#include "server/net/socket_address.hpp"

namespace structcache::server {
namespace {

using config::Address;
using config::Network;

std::optional<Address> embedded_v4(const Address& address) {
  static const auto nat64 = Network::parse("64:ff9b::/96");
  static const auto six_to_four = Network::parse("2002::/16");
  const auto& b = address.bytes;
  if (nat64.contains(address)) return Address::from_v4({b[12], b[13], b[14], b[15]});
  if (six_to_four.contains(address)) return Address::from_v4({b[2], b[3], b[4], b[5]});
  return std::nullopt;
}

}  // namespace

Reach reach_of(const Address& address) {
  using enum Reach;
  static const std::vector<std::pair<Network, Reach>> blocks = {
      {Network::parse("127.0.0.0/8"), loopback},
      {Network::parse("::1"), loopback},
      {Network::parse("0.0.0.0/8"), nobody},
      {Network::parse("169.254.0.0/16"), nobody},
      {Network::parse("224.0.0.0/3"), nobody},
      {Network::parse("::/96"), nobody},
      {Network::parse("fe80::/10"), nobody},
      {Network::parse("ff00::/8"), nobody},
      {Network::parse("10.0.0.0/8"), private_network},
      {Network::parse("100.64.0.0/10"), private_network},
      {Network::parse("172.16.0.0/12"), private_network},
      {Network::parse("192.0.0.0/24"), private_network},
      {Network::parse("192.168.0.0/16"), private_network},
      {Network::parse("198.18.0.0/15"), private_network},
      {Network::parse("64:ff9b:1::/48"), private_network},
      {Network::parse("fc00::/7"), private_network},
      {Network::parse("fec0::/10"), private_network},
  };
  for (const auto& [network, reach] : blocks) {
    if (network.contains(address)) return reach;
  }
  const auto inner = embedded_v4(address);
  if (!inner) return everyone;
  // Whatever it holds, such an address is not this machine.
  const auto reach = reach_of(*inner);
  return reach == loopback ? nobody : reach;
}

std::vector<Address> interface_addresses() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return {};
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, freeifaddrs);
  std::vector<Address> addresses;
  for (const auto* entry = first; entry; entry = entry->ifa_next) {
    if (!entry->ifa_addr) continue;
    if (const auto address = address_of(*entry->ifa_addr)) addresses.push_back(*address);
  }
  return addresses;
}

}  // namespace structcache::server
