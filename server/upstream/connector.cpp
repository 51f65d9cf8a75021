#include "server/upstream/connector.hpp"

#include <fmt/format.h>

#include "core/http/url.hpp"
#include "server/access/base64.hpp"
#include "server/net/dial.hpp"
#include "server/upstream/failure.hpp"

namespace structcache::server {
namespace {

config::Endpoint endpoint_of(const Route& route) {
  return {std::string(route.host), route.port};
}

}  // namespace

Connector::Connector(const config::Settings& settings, const AccessRules& access, std::string via)
    : settings_(settings.upstream),
      access_(access),
      via_(std::move(via)),
      tls_(TlsContext::for_client(settings_.ca_file)) {
  if (has_parent() && !settings_.parent->credentials.empty()) {
    parent_fields_.add(
        "Proxy-Authorization",
        "Basic " + encode_base64(core::percent_decode(settings_.parent->credentials)));
  }
}

Task<Link> Connector::open_plain(Route route) {
  return has_parent() ? dial_parent(route) : dial_origin(route);
}

Task<> Connector::start_tls(Http1Connection& tunnel, Route route) {
  try {
    tunnel.stream().limit_time(settings_.connect_timeout);
    co_await tunnel.stream().start_tls_as_client(tls_, std::string(route.host));
  } catch (const NetError& error) {
    throw failure_to_connect(error, endpoint_of(route).text());
  }
}

Task<Link> Connector::open_tunnel(Route route, std::string via) {
  auto link = co_await open_plain(route);
  if (has_parent()) {
    auto destination = endpoint_of(route).text();
    co_await ask_parent_for_tunnel(*link.connection, std::move(destination), std::move(via));
  }
  co_return link;
}

// Dials those of the peer's addresses that pass `check`, so that what is judged is what is dialled.
template <typename Check>
Task<Link> Connector::dial_checked(config::Endpoint peer, Check check, Duration timeout,
                                   std::string_view role) {
  try {
    auto addresses = co_await resolver_.resolve(peer.host, timeout);
    const auto first = addresses.front();
    std::erase_if(addresses, [&](const auto& address) { return check(address).has_value(); });
    if (addresses.empty()) throw Problem(*check(first));
    auto dialled = co_await dial(std::move(addresses), peer.port, timeout);
    co_return Link{std::make_shared<Http1Connection>(std::move(dialled.stream)), dialled.address};
  } catch (const NetError& error) {
    throw failure_to_connect(error, std::string(role) + peer.text());
  }
}

Task<Link> Connector::open_peer(const Hop& hop) {
  try {
    const auto check = [&](const config::Address& address) {
      return access_.check_configured(address, hop.address.port);
    };
    auto dialling = dial_checked(hop.address, check, hop.connect_timeout, "");
    auto link = co_await dialling;
    link.connection->stream().limit_time(hop.connect_timeout);
    if (hop.has_tls) co_await link.connection->stream().start_tls_as_client(tls_, hop.address.host);
    co_return link;
  } catch (const NetError& error) {
    throw PeerUnreachable(failure_to_connect(error, hop.address.text()));
  } catch (const Problem& problem) {
    throw PeerUnreachable(problem);
  }
}

Task<Link> Connector::dial_origin(Route route) {
  if (auto refusal = access_.check_name(route)) throw std::move(*refusal);
  return dial_checked(
      endpoint_of(route),
      [this, route](const config::Address& address) {
        return access_.check_address(route, address);
      },
      settings_.connect_timeout, "");
}

// The parent looks names up, and often it alone can. So only numeric hosts are judged here.
Task<Link> Connector::dial_parent(Route route) {
  if (auto refusal = access_.check_name(route)) throw std::move(*refusal);
  const auto known = addresses_without_lookup(route.host);
  const auto address = known.empty() ? config::Address{} : known.front();
  if (!known.empty()) {
    if (auto refusal = access_.check_address(route, address)) throw std::move(*refusal);
  }
  const auto& parent = settings_.parent->endpoint;
  const auto check = [&](const config::Address& own) {
    return access_.check_configured(own, parent.port);
  };
  auto dialling = dial_checked(parent, check, settings_.connect_timeout, "the parent proxy ");
  auto link = co_await dialling;
  link.address = address;
  co_return link;
}

Task<> Connector::ask_parent_for_tunnel(Http1Connection& connection, std::string destination,
                                        std::string via) {
  auto fields = parent_fields_;
  fields.add("Via", via.empty() ? "1.1 " + via_ : via + ", 1.1 " + via_);
  const auto head =
      fmt::format("CONNECT {0} HTTP/1.1\r\nHost: {0}\r\n{1}\r\n", destination, fields.block());
  int status = 0;
  try {
    connection.stream().limit_time(settings_.timeout);
    co_await connection.stream().write(head);
    while (status < 200) {
      const auto response = co_await connection.read_response(true);
      status = response.head.status;
    }
  } catch (const NetError& error) {
    throw failure_to_answer(error, "the parent proxy");
  }
  if (status < 300) co_return;
  const auto kind = status == problems::loop.status ? problems::loop : problems::refused;
  throw Problem(kind, fmt::format("The parent proxy answered {} {} for a tunnel to {}.", status,
                                  reason_phrase(status), destination));
}

}  // namespace structcache::server
