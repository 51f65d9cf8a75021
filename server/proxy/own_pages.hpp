#pragma once

#include "server/client/exchange.hpp"

// The requests that are for the proxy itself.

namespace structcache::server {

// A proxy auto-config script that names the proxy by the address that the client used to reach it.
Reply pac_file(const Exchange& exchange);

// The reply to `OPTIONS *`, and to an OPTIONS or TRACE that may go no further. Counts down
// `Max-Forwards` on the others (RFC 9110 §7.6.2).
std::optional<Reply> answer_as_last_hop(core::RequestHead& request);

}  // namespace structcache::server
