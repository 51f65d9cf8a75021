#pragma once

#include <memory>

#include "config/settings.hpp"
#include "core/placement/en_route/topology.hpp"
#include "server/cluster/membership/peer.hpp"

namespace structcache::server {

using core::placement::NodeId;

// The nodes of the cluster, and the ways between them as seen from this one. Safe to use from any
// thread.
class Membership {
 public:
  // Takes over what `earlier` knows of nodes that are still the same. Throws std::runtime_error if
  // this node is not among them.
  Membership(const config::Settings& settings, const Membership* earlier);

  // With the costs in the settings, and 1 for those left out; so it is the same on every node.
  const core::placement::Topology& topology() const { return topology_; }
  // With the costs that have been measured too.
  core::placement::Topology measured_topology() const;

  NodeId self() const { return self_; }
  std::size_t size() const { return peers_.size(); }
  Peer& operator[](NodeId node) const { return *peers_[node]; }
  std::vector<NodeId> others() const;

  // The nodes between this one and a server, nearest first.
  struct UpwardPath {
    std::vector<NodeId> nodes;
    bool ends_at_mirror = false;
  };
  const UpwardPath& way_to(bool is_mirrored) const {
    return is_mirrored ? way_to_nearer_ : way_up_;
  }
  // The nearest few, nearest first.
  const std::vector<NodeId>& neighbours() const { return neighbours_; }
  // The live node that this one keeps in touch with. The node that has none leads the cluster.
  std::optional<NodeId> superior() const;

  double distance(NodeId from, NodeId to) const;
  double distance_to_server(const UpwardPath& way) const;
  // Or as near, as that spares the server.
  bool is_nearer_than_server(NodeId node, const UpwardPath& way) const;

  // For a request or message that a node of this name has signed.
  void note_heard(const std::string& name, Features features) const;

  // Each counts only for a link whose cost the settings leave out.
  void learn_link_cost(NodeId node, double cost) const;
  void note_round_trip(NodeId to, std::chrono::microseconds time) const;

 private:
  NodeId parent_of(NodeId node) const { return topology_.to_first_server().next[node]; }
  bool measures_links() const { return !settings_.nodes[self_].link_cost; }
  double between_roots(NodeId first, NodeId second) const;
  std::size_t depth_of(NodeId node) const;

  const config::Settings::Cluster settings_;
  const core::placement::Topology topology_;
  const NodeId self_;
  std::vector<std::shared_ptr<Peer>> peers_;
  UpwardPath way_up_;
  UpwardPath way_to_nearer_;
  std::vector<NodeId> superiors_;
  std::vector<NodeId> neighbours_;
};

}  // namespace structcache::server
