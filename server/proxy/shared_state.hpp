#pragma once

#include "server/access/users.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/query/queries.hpp"
#include "server/report/access_log.hpp"
#include "server/upstream/connector.hpp"

namespace structcache::server {

struct Purged {
  std::size_t entries = 0;
  std::vector<std::string> nodes_away;  // which learn of it when they return
};

// What the pipelines of all loops have in common, under one reading of the settings.
class SharedState {
  // What outlasts a reload.
  struct Lasting;
  const std::shared_ptr<Lasting> lasting_;

 public:
  // `listeners` are the daemon's own. Shares the cache, workers and log of `earlier`, if there is
  // one. Throws std::runtime_error if a file cannot be used.
  SharedState(config::Settings all_settings, std::vector<SocketAddress> listeners,
              const SharedState* earlier = nullptr);

  // Of notes and messages between this node and its peers, as sent by this one.
  std::uint64_t coordination_bytes() const;
  // The link costs that this node's fetches have crossed.
  double fetch_cost() const;

  const config::Settings settings;
  const std::string via;  // the node's name, and a token that is this process's alone
  const AccessRules access;
  const std::unique_ptr<Users> users;  // null if no credentials are needed
  const std::string admin_token;       // empty if none is needed
  const std::optional<TlsContext> tls;
  Connector connector;
  SharedCache cache;
  SharedQueries& queries;
  AccessLog& access_log;
};

}  // namespace structcache::server
