#pragma once

#include "config/kinds.hpp"

namespace structcache::config {

// How the members of `cluster` are read, and what they must satisfy together.

Kind<ClusterNode> cluster_node();
Kind<MirrorServer> mirror_server();
Kind<CopyRule> copy_rule();

// Throws Error, which names the node at fault.
void validate_cluster(const Settings& settings);

}  // namespace structcache::config
