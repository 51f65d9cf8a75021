#pragma once

#include "server/fetch/obtained.hpp"

namespace structcache::server {

// For a request that memory has no usable copy for. It tries a download under way, the disk,
// another client's fetch, and last a fetch of its own. `stored` and `sibling` are what memory does
// have.
Task<Obtained> obtain_after_miss(const FetchContext& context, const Request& request,
                                 const Need& need, std::optional<Candidate> stored,
                                 core::VersionHandle sibling, Outcome& outcome);

}  // namespace structcache::server
