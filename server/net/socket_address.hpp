#pragma once

#include <optional>
#include <string>

#include "config/values/address.hpp"

struct sockaddr;

namespace structcache::server {

struct SocketAddress {
  // Whether it stands for every address of the machine.
  bool is_wildcard() const {
    return address == config::Address{} || address == config::Address::from_v4({});
  }
  std::string text() const { return config::Endpoint{address.text(), port}.text(); }

  config::Address address;
  std::uint16_t port = 0;
};

// Nothing for a family other than IPv4 and IPv6.
std::optional<config::Address> address_of(const sockaddr& address);

}  // namespace structcache::server
