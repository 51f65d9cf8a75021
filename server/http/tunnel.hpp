#pragma once

#include <memory>

#include "server/http/wire.hpp"

namespace structcache::server {

// Passes bytes both ways until both sides have finished, one breaks, or all is silent for too long.
// Gives the number of bytes that went to the client.
Task<std::uint64_t> run_tunnel(Wire& client, Wire& origin, Duration max_silence);

}  // namespace structcache::server
