#pragma once

#include "server/http/reply.hpp"

namespace structcache::server {

// Turns a whole response into the 304 or 412 that a GET or HEAD request calls for. Returns whether
// it was left as it is.
bool apply_preconditions(const core::Fields& request, Reply& reply);

// Likewise into a 206 or 416. Content that can only be sent whole is, as RFC 9110 §14.2 allows.
void apply_range(std::string_view method, const core::Fields& request, Reply& reply);

}  // namespace structcache::server
