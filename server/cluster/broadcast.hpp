#pragma once

#include "server/cluster/cluster.hpp"

namespace structcache::server {

// What a node does with all the others at an operator's request, on the caller's loop.

struct Purged {
  std::size_t entries = 0;
  std::vector<std::string> nodes_away;  // which learn of it when they return
};

// Returns once every live node has made the purge.
Task<Purged> spread_purge(Cluster& cluster, core::Purge purge);

Task<ClusterStatus> survey(Cluster& cluster);

// By node; nothing for one that is down, or whose version cannot tell.
Task<std::vector<std::optional<NodeCopies>>> survey_copies(Cluster& cluster, std::string url);

}  // namespace structcache::server
