#pragma once

#include <memory>

#include "server/http/http1_connection.hpp"

namespace structcache::server {

// Passes bytes both ways until both sides have finished, one breaks, or all is silent for too long.
// Closes the client's connection, and gives the number of bytes that went to it.
Task<std::uint64_t> run_tunnel(Http1Connection& client, Http1Connection& origin,
                               Duration max_silence);

}  // namespace structcache::server
