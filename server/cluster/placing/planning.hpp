#pragma once

#include "config/settings.hpp"
#include "core/placement/en_route/topology.hpp"
#include "server/cluster/protocol/messages.hpp"

namespace structcache::server {

// What each node is to do in the next epoch, from the summaries of all. Throws placement::Error.
std::vector<Instructions> plan_epoch(const config::Settings& settings,
                                     const core::placement::Topology& topology,
                                     std::vector<core::placement::Summary> summaries);

}  // namespace structcache::server
