#pragma once

#include "core/http/loop_marks.hpp"
#include "server/access/users.hpp"
#include "server/api/api_state.hpp"
#include "server/cluster/broadcast.hpp"
#include "server/fetch/context.hpp"
#include "server/query/shared_queries.hpp"
#include "server/report/access_log.hpp"
#include "server/upstream/connector.hpp"

namespace structcache::server {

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

  // For when these settings have come into force.
  void take_charge();

  ClusterMemory& cluster_memory() const;

  // Of the notes and messages that this node has sent to its peers, with their responses.
  std::uint64_t coordination_bytes() const;

  // The link costs that this node's fetches have crossed.
  double fetch_cost() const;

  const config::Settings settings;
  const Clock& clock = Clock::system();
  const core::LoopMark& loop_mark;
  const AccessRules access;
  const std::unique_ptr<Users> users;  // null if no credentials are needed
  const std::string admin_token;       // empty if none is needed
  const ApiState api;
  const std::optional<TlsContext> tls;
  Connector connector;
  Workers& workers;
  TieredCache& cache;
  SharedFetches& fetches;
  SharedQueries& queries;
  AccessLog& access_log;
  const std::unique_ptr<Cluster> cluster;  // null if the daemon stands alone
};

}  // namespace structcache::server
