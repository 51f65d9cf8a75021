#pragma once

#include "core/engine/engine.hpp"
#include "server/cache/tiered_cache.hpp"
#include "server/cluster/protocol/status.hpp"

namespace structcache::server {

// What this node has of a URL, in its largest variant. Looking counts as no use.
Task<NodeCopies> find_copies(TieredCache& cache, const core::Engine& engine, Workers& workers,
                             std::string url);

}  // namespace structcache::server
