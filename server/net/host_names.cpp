#include "server/net/host_names.hpp"

#include <bit>
#include <string>

#include <arpa/inet.h>

#include "core/http/syntax.hpp"

namespace structcache::server {

bool is_in_domain(std::string_view host, std::string_view domain) {
  if (host.ends_with('.')) host.remove_suffix(1);
  return host.substr(host.rfind('.') + 1) == domain;
}

Addresses addresses_without_lookup(std::string_view host) {
  if (is_in_domain(host, "localhost")) {
    return {*config::Address::parse("127.0.0.1"), *config::Address::parse("::1")};
  }
  if (const auto address = config::Address::parse(host)) return {*address};
  in_addr v4{};
  if (inet_aton(std::string(host).c_str(), &v4) == 0) return {};
  return {config::Address::from_v4(std::bit_cast<std::array<std::uint8_t, 4>>(v4))};
}

}  // namespace structcache::server
