#pragma once

#include "server/client/exchange.hpp"
#include "server/cluster/cluster.hpp"
#include "server/cluster/visit.hpp"

namespace structcache::server {

// The two ends of a peer's request for content.

// Notes in `exchange` that a peer asks, and what for. Throws a Problem.
void receive_peer(Cluster& cluster, Exchange& exchange, const MessageSigner::Opened& opened);

// Tells the peer who keeps a copy, and where the reply came from.
void add_note_for_peer(Cluster& cluster, const Exchange& exchange, Reply& reply);

}  // namespace structcache::server
