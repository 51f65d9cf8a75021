#pragma once

#include "server/api/calls.hpp"
#include "server/client/exchange.hpp"

namespace structcache::server {

// Answers the queries in `content` side by side. One that fails gets a problem in its place. The
// first has been counted against the caller's rate already.
Task<Reply> answer_batch(Calls& calls, const FetchContext& context, Workers& workers,
                         const Caller& caller, const std::string& content, Exchange& exchange);

}  // namespace structcache::server
