#pragma once

#include "server/client/exchange.hpp"
#include "server/cluster/cluster.hpp"

namespace structcache::server {

// Answers a message from another node, whose head has been authenticated. Throws a Problem.
Task<Reply> answer_message(Cluster& cluster, Exchange& exchange, MessageSigner::Opened opened);

}  // namespace structcache::server
