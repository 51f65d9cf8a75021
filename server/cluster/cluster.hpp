#pragma once

#include "core/eviction/cost_model.hpp"
#include "core/http/url.hpp"
#include "server/cache/tiered_cache.hpp"
#include "server/cluster/placing/documents.hpp"
#include "server/cluster/placing/neighbourhood.hpp"
#include "server/cluster/protocol/message_signer.hpp"
#include "server/cluster/purge_gate.hpp"
#include "server/cluster/purge_log.hpp"
#include "server/cluster/redirects.hpp"
#include "server/upstream/connector.hpp"

namespace structcache::server {

// What a node remembers of its cluster through a reload.
struct ClusterMemory {
  explicit ClusterMemory(const config::Settings& settings);

  PurgeLog purges;
  PurgeGate gate;
  Redirects redirects;
  // These three are set before any loop runs.
  std::function<NodeTraffic()> traffic;
  std::function<NodeFigures()> figures;
  std::function<Task<NodeCopies>(std::string url)> copies_of;
  std::atomic<std::uint64_t> coordination_bytes = 0;
  std::atomic<std::uint64_t> content_in_messages = 0;  // bytes that this node has received
  std::atomic<std::uint64_t> documents_taken = 0;
  std::atomic<double> fetch_cost = 0;
};

// This node's place in its cluster, under one reading of the settings. Safe to use from any thread.
class Cluster {
 public:
  // Throws std::runtime_error.
  Cluster(const config::Settings& all_settings, const Clock& its_clock, TieredCache& its_cache,
          SharedQueries& queries, Connector& shared_connector, ClusterMemory& lasting,
          const Cluster* earlier);

  // For when these settings have come into force.
  void take_charge();

  // How to reach a node.
  Hop hop_to(NodeId node) const;
  // Whether a mirror has the URL.
  bool is_mirrored(const core::Url& url) const { return url.origin() == mirrored_origin_; }
  // By how much the cost model weighs the distance that so many bytes travel.
  double weight_of(std::size_t size) const {
    return core::miss_cost(core::cost_model_named(settings.cache.cost_model), {.bytes = size});
  }

  // Nothing stored may be served, to a client or a peer, while the node may lack a purge.
  bool is_caught_up() const { return memory.gate.is_open(clock, settings.cluster.peer_timeout); }
  Task<> await_catching_up() const {
    return memory.gate.pass(clock, settings.cluster.peer_timeout);
  }

  // Whether a reply's `Cache-Status` tells of a hit on one of the nodes.
  bool shows_hit(const core::Fields& reply) const;

  std::uint32_t short_reading() const { return static_cast<std::uint32_t>(reading >> 36) | 1; }
  // Whether pages fit the node that has sent this.
  bool reads_like(const RequestAnnex& annex) const { return annex.reading == short_reading(); }

  void follow(const Instructions& instructions) const;
  // Drops what a purge covers on this node, for the log.
  PurgeLog::Apply purger();

  const config::Settings& settings;
  const core::placement::Mode mode;
  const bool has_siblings;
  const Reading reading;
  const Clock& clock;
  TieredCache& cache;
  core::Engine& engine;
  Workers& workers;
  Connector& connector;
  ClusterMemory& memory;
  const MessageSigner signer;
  const Membership membership;
  Neighbourhood neighbourhood;
  const std::shared_ptr<PlacementState> placement;
  const std::shared_ptr<Documents> documents;

 private:
  SourceHistory& history_;
  const std::string mirrored_origin_;
  const bool has_new_placement_;
};

}  // namespace structcache::server
