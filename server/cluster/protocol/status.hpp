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

// What it has counted besides, which the first release does not tell.
struct NodeFigures {
  static constexpr bool is_open = true;

  std::uint64_t client_requests = 0;
  std::uint64_t cluster_hits = 0;
  std::uint64_t origin_bytes = 0;
};

// What one tier of a node has of a URL.
struct TierCopies {
  static constexpr bool is_open = true;

  std::optional<std::uint64_t> body_bytes;  // nothing if it has no body
  std::uint64_t page_bytes = 0;
  double page_share = 0;  // of the document, from 0 to 1
  std::uint64_t answers = 0;
  std::uint64_t answer_bytes = 0;
};

struct NodeCopies {
  static constexpr bool is_open = true;

  std::uint64_t content_bytes = 0;  // of the whole response; 0 if the node does not know
  TierCopies memory;
  TierCopies disk;
};

struct NodeStatus {
  std::string name;
  std::string address;
  std::string parent;  // empty for a root
  double link_cost = 1;
  bool is_self = false;
  bool is_up = false;
  std::optional<NodeTraffic> traffic;
  std::optional<NodeFigures> figures;
};

struct ClusterStatus {
  std::string placement;
  std::vector<NodeStatus> nodes;
};

}  // namespace structcache::server
