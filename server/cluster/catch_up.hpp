#pragma once

#include "server/cluster/messenger.hpp"

namespace structcache::server {

// How a node learns of the purges that it has missed, on the coordinator's loop.

// Each of the two learns what the other knows. False if the peer does not answer.
Task<bool> exchange_purges(Cluster& cluster, Messenger& messenger, NodeId node);

// Beats for the PurgeGate until the messenger stops, and catches up whenever that has shut.
Task<> keep_purge_gate(Cluster& cluster, Messenger& messenger);

}  // namespace structcache::server
