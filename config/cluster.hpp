#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/values/address.hpp"
#include "config/values/site.hpp"

namespace structcache::config {

// One member of `cluster.nodes`.
struct ClusterNode {
  std::string name;
  Endpoint address;
  std::string parent;               // empty for a root
  std::optional<double> link_cost;  // measured if it is left out
};

// A mirror of one site, which one node reaches more cheaply than the roots reach the site.
struct MirrorServer {
  std::string at;
  double link_cost = 1;
  Site origin;
  Site mirror;
};

struct CopyRule {
  bool is_exact = false;
  std::size_t count = 0;
};

}  // namespace structcache::config
