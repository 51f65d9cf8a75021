#pragma once

#include "server/access/users.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/query/queries.hpp"
#include "server/report/access_log.hpp"
#include "server/upstream/connector.hpp"

namespace structcache::server {

// What the pipelines of all loops have in common.
struct SharedState {
  // `listeners` are the daemon's own. Throws std::runtime_error if a file cannot be used.
  SharedState(const config::Settings& all_settings, std::vector<SocketAddress> listeners);

  const config::Settings& settings;
  const std::string via;  // the node's name, and a token that is this process's alone
  const AccessRules access;
  const std::unique_ptr<Users> users;  // null if no credentials are needed
  Connector connector;
  SharedCache cache;
  SharedQueries queries;
  AccessLog access_log;
};

}  // namespace structcache::server
