#pragma once

#include <memory>

#include "server/http/wire.hpp"

namespace structcache::server {

// Passes bytes both ways until both sides have finished, one breaks, or all is silent for too long.
// Closes the client's connection, and gives the number of bytes that went to it.
Task<std::uint64_t> run_tunnel(Wire& client, Wire& origin, Duration max_silence);

}  // namespace structcache::server
