#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "config/settings.hpp"
#include "server/http/problem.hpp"
#include "server/net/socket_address.hpp"

namespace structcache::server {

// Where a request wants to go, and for whom.
struct Route {
  std::string_view host;
  std::uint16_t port = 0;
  bool for_local_client = false;
  bool is_tunnel = false;
  bool is_configured = false;  // the settings themselves name it
};

// Who may use the proxy, and what they may reach. Each check gives the refusal, if there is one.
class AccessRules {
 public:
  using Refusal = std::optional<Problem>;

  // `listeners` are the daemon's own, and `interfaces` the addresses of its machine.
  AccessRules(const config::Settings& settings, std::vector<SocketAddress> listeners,
              std::vector<config::Address> interfaces);

  const std::vector<SocketAddress>& listeners() const { return listeners_; }

  Refusal check_client(const config::Address& client) const;
  // What can be judged before the name is looked up.
  Refusal check_name(const Route& route) const;
  // An address that the route's name stands for.
  Refusal check_address(const Route& route, const config::Address& address) const;
  // Whether the route may use what came from there. All zeros stand for an address that only a
  // parent proxy knows.
  bool permits(const Route& route, const config::Address& address) const {
    return address == config::Address{} || !check_address(route, address);
  }

  // An address that the settings themselves lead to.
  Refusal check_configured(const config::Address& address, std::uint16_t port) const;

 private:
  bool is_the_origin(const Route& route) const;
  bool is_this_machine(const config::Address& address) const;

  config::Settings::Access rules_;
  std::optional<config::Site> origin_;
  std::vector<SocketAddress> listeners_;
  std::vector<config::Address> interfaces_;
};

}  // namespace structcache::server
