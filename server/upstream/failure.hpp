#pragma once

#include <string_view>

#include "server/http/problem.hpp"
#include "server/net/error.hpp"

// Turns the network's errors into what the client is told.

namespace structcache::server {

Problem failure_to_connect(const NetError& error, std::string_view peer);
Problem failure_to_answer(const NetError& error, std::string_view peer);

}  // namespace structcache::server
