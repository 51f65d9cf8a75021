#pragma once

#include <vector>

#include "server/net/stream.hpp"

namespace structcache::server {

struct Dialled {
  Stream stream;
  config::Address address;
};

// Connects to the first of `addresses` that answers. A slow attempt does not hold up the next, and
// the two families take turns (RFC 8305). Throws NetError.
Task<Dialled> dial(std::vector<config::Address> addresses, std::uint16_t port, Duration timeout);

// The same addresses, starting with the first and alternating between IPv6 and IPv4.
std::vector<config::Address> alternate_families(std::vector<config::Address> addresses);

}  // namespace structcache::server
