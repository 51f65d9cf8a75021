#pragma once

#include "core/placement/node/plan.hpp"
#include "core/placement/policies/mode.hpp"

namespace structcache::core::placement {

// What one node is to do in an epoch.
struct Assignment {
  // A copy for a node that the object's requests may never pass. It is sent at once if the giver
  // holds it, and else when it next passes the giver.
  struct Gift {
    ObjectKey object = 0;
    NodeId to = 0;
  };

  Orders orders;
  std::vector<Gift> gifts;
};

// No larger entry is sent from node to node.
constexpr std::size_t max_gift_bytes = 4 << 20;

// For a mode that uses plans. Both lists are by node. Throws Error.
std::vector<Assignment> plan_epoch(Mode mode, const Topology& topology,
                                   std::vector<Summary> summaries, const PlanOptions& options);

}  // namespace structcache::core::placement
