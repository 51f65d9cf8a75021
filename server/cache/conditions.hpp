#pragma once

#include "server/http/reply.hpp"

namespace structcache::server {

// Turns a whole response into the 304, 412, 206 or 416 that a GET or HEAD request calls for.
void apply_conditions(std::string_view method, const core::Fields& request, Reply& reply);

}  // namespace structcache::server
