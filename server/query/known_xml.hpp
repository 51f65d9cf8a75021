#pragma once

#include "server/query/inquiry.hpp"

namespace structcache::server {

// Whether the source has been XML: as remembered, or as a copy in the cache shows, however stale.
// Fetches nothing.
Task<bool> is_known_xml(CachingClient& client, SourceHistory& history, const Inquiry& inquiry);

}  // namespace structcache::server
