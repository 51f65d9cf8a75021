#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace structcache::server {

// What a node has counted since its start.
struct NodeTraffic {
  std::uint64_t requests = 0;
  std::uint64_t hits = 0;
  std::uint64_t client_bytes = 0;
  std::uint64_t upstream_bytes = 0;
  std::uint64_t cache_bytes = 0;
};

struct NodeStatus {
  std::string name;
  std::string address;
  std::string parent;  // empty for a root
  double link_cost = 1;
  bool is_self = false;
  bool is_up = false;
  std::optional<NodeTraffic> traffic;
};

struct ClusterStatus {
  std::string placement;
  std::vector<NodeStatus> nodes;
};

}  // namespace structcache::server
