#pragma once

#include "server/cluster/messenger.hpp"

// How the nodes of a sibling mode learn of each other's contents.
namespace structcache::server {

// Each epoch. A neighbour whose updates have all arrived sends no digest.
Task<> collect_digests(Cluster& cluster, Messenger& messenger);
// Sends the changes that are due.
Task<> publish_changes(Cluster& cluster, Messenger& messenger);

CacheDigest own_digest(Cluster& cluster);
DigestNews answer(Cluster& cluster, const CallForDigestNews& call);

}  // namespace structcache::server
