#pragma once

#include "core/http/url.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/cluster/placing/holdings.hpp"
#include "server/cluster/placing/neighbourhood.hpp"
#include "server/cluster/purge_log.hpp"
#include "server/cluster/redirects.hpp"
#include "server/cluster/seal.hpp"
#include "server/upstream/connector.hpp"

namespace structcache::server {

// What a node remembers of its cluster through a reload.
struct ClusterMemory {
  explicit ClusterMemory(const config::Settings& settings);

  PurgeLog purges;
  Redirects redirects;
  std::function<NodeTraffic()> traffic;  // set before any loop runs
  std::atomic<std::uint64_t> coordination_bytes = 0;
  std::atomic<double> fetch_cost = 0;
};

// This node's place in its cluster, under one reading of the settings. Safe to use from any thread.
class Cluster {
 public:
  // Throws std::runtime_error.
  Cluster(SharedCache& shared_cache, Hints& not_xml, Connector& shared_connector,
          ClusterMemory& lasting, const Cluster* earlier);

  // For when these settings have come into force.
  void take_charge();

  // How to reach a node.
  Hop hop_to(NodeId node) const;
  // Whether a mirror has the URL.
  bool is_mirrored(const core::Url& url) const { return url.origin() == mirrored_origin_; }
  // By how much the cost model weighs the distance that so many bytes travel.
  double weight_of(std::size_t size) const {
    return core::miss_cost(cache.cost_model, {.bytes = size});
  }

  void follow(const Instructions& instructions) const;
  // Drops what a purge covers on this node, for the log.
  PurgeLog::Apply purger();

  const config::Settings& settings;
  const bool has_siblings;
  SharedCache& cache;
  Connector& connector;
  ClusterMemory& memory;
  const Seal seal;
  const Roster roster;
  Neighbourhood neighbourhood;
  const std::shared_ptr<Holdings> holdings;

 private:
  Hints& not_xml_;
  const std::string mirrored_origin_;
  const bool has_new_holdings_;
};

}  // namespace structcache::server
