#pragma once

// Which copies a request may see, and which it may have without asking.

#include "server/fetch/obtained.hpp"

namespace structcache::server {

// The rules may be newer than the entry, and were checked for another client.
bool may_see(const FetchContext& context, const Request& request, const Need& need,
             const core::Version& version);

// What memory has that this request may see, fresh or not.
core::Lookup look_up_in_memory(const FetchContext& context, const Request& request,
                               const Need& need);

// Takes the copy, if there is one that will do. A stale one is refreshed in the background, or
// marked for the caller to do so.
std::optional<Obtained> reuse(const FetchContext& context, const Request& request, const Need& need,
                              std::optional<Candidate>& copy, Outcome& outcome);

Problem not_cached();

}  // namespace structcache::server
