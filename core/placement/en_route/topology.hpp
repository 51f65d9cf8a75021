#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/placement/error.hpp"

namespace structcache::core::placement {

// A node's position in the list that its Topology was built from.
using NodeId = std::size_t;

// Stands for a server where a node is expected.
inline constexpr NodeId the_server = std::numeric_limits<NodeId>::max();

struct NodeSpec {
  std::string name;
  std::optional<std::string> parent;  // none for a root, whose link leads to the server
  double link_cost = 1;
};

struct SecondServer {
  std::string at;
  double link_cost = 1;
};

// The way from every node to one server. All but `order` are indexed by node.
struct Routes {
  std::vector<NodeId> next;
  std::vector<double> link_cost;  // to `next`
  std::vector<double> distance;   // to the server
  std::vector<NodeId> order;      // every node comes after its `next`
};

// A forest of caches under a server, and perhaps a second server attached to one of them.
class Topology {
 public:
  // Throws Error for a repeated name, an unknown parent, a cycle or a bad cost.
  explicit Topology(std::vector<NodeSpec> nodes, const std::optional<SecondServer>& second = {});

  std::size_t size() const { return nodes_.size(); }
  const std::string& name(NodeId node) const { return nodes_[node].name; }
  std::optional<NodeId> find(const std::string& name) const;

  // Its `order` is depth first, and takes each node of the spine last among its siblings.
  const Routes& to_first_server() const { return first_; }

  // A route that meets the first server on its way ends there, as do all if there is no second.
  const Routes& to_second_server() const { return second_; }

  const Routes& to_nearer_server(NodeId node) const {
    return second_.distance[node] < first_.distance[node] ? second_ : first_;
  }

  // The nodes between the first server and the second; empty if there is no second.
  std::span<const NodeId> spine() const { return spine_; }

  // Between any two roots. By default the way from one to another leads past the server.
  std::optional<double> root_distance;
  // Along the links, and from root to root.
  double distance(NodeId from, NodeId to) const;
  // Whether the way from `node` to the first server passes `other`.
  bool is_above(NodeId other, NodeId node) const;
  // The nodes whose digests it keeps, nearest first.
  std::vector<NodeId> neighbours_of(NodeId node) const;
  // The nearest other node that `qualifies`, and of several the first.
  std::optional<NodeId> nearest_to(NodeId node, const std::function<bool(NodeId)>& qualifies) const;

  // The nodes that are nobody's parent.
  std::vector<NodeId> leaves() const;

 private:
  void resolve_parents();
  void reject_cycles() const;
  void find_spine(const SecondServer& second);
  void order_depth_first();
  void route_to_second_server(double link_cost);

  std::vector<NodeSpec> nodes_;
  std::unordered_map<std::string, NodeId> ids_;
  std::vector<NodeId> spine_;
  Routes first_;
  Routes second_;
};

// Throws Error unless `value` is at least 0, and small enough that no sum of products overflows.
void check_amount(double value, std::string_view node, std::string_view field);

}  // namespace structcache::core::placement
