#pragma once

#include <vector>

#include "config/values/address.hpp"

namespace structcache::server {

// Who can be expected to reach an address.
enum class Reach {
  everyone,
  private_network,
  loopback,
  nobody,  // link-local, where cloud metadata lives; unspecified, multicast or reserved
};

// An IPv6 address that stands for an IPv4 one (NAT64, 6to4) is judged as that one.
Reach reach_of(const config::Address& address);

// The addresses of this machine's interfaces.
std::vector<config::Address> interface_addresses();

}  // namespace structcache::server
