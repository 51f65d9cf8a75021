#pragma once

// Who the client behind a reverse proxy is (RFC 7239).

#include <span>

#include "config/values/address.hpp"
#include "core/http/fields.hpp"

namespace structcache::server {

bool is_in_any(std::span<const config::Network> networks, const config::Address& address);

// Whether the request says that it is made for someone else.
bool names_other_client(const core::Fields& request);

// The nearest address on the way to `peer` that is not itself a trusted proxy. All zeros, which no
// rule takes for local, if that is hidden or unreadable, or if `Forwarded` and `X-Forwarded-For`
// disagree: a proxy that sets one of them passes the other on as its client wrote it.
config::Address client_behind_proxies(const config::Address& peer, const core::Fields& request,
                                      std::span<const config::Network> trusted);

}  // namespace structcache::server
