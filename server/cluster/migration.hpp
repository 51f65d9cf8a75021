#pragma once

#include "server/cluster/messenger.hpp"

// Objects that move to another node, by a plan or in place of their eviction.
namespace structcache::server {

// Sends all that wait.
Task<> send_migrations(Cluster& cluster, Messenger& messenger);
// False if it cannot be read.
bool take_offer(Cluster& cluster, Offer offer);

}  // namespace structcache::server
