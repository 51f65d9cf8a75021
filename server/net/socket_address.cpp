#include "server/net/socket_address.hpp"

#include <bit>

#include <netinet/in.h>

namespace structcache::server {

std::optional<config::Address> address_of(const sockaddr& address) {
  if (address.sa_family == AF_INET) {
    const auto v4 = reinterpret_cast<const sockaddr_in&>(address).sin_addr;
    return config::Address::from_v4(std::bit_cast<std::array<std::uint8_t, 4>>(v4));
  }
  if (address.sa_family != AF_INET6) return std::nullopt;
  const auto v6 = reinterpret_cast<const sockaddr_in6&>(address).sin6_addr;
  return config::Address{std::bit_cast<std::array<std::uint8_t, 16>>(v6)};
}

}  // namespace structcache::server
