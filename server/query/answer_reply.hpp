#pragma once

#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"

namespace structcache::server {

// The answer, with the freshness and privacy of its source and of the way there.
Reply reply_with(const core::Answer& answer, const Source& source, const QueryTarget& target,
                 Outcome& outcome);

}  // namespace structcache::server
