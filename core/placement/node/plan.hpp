#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/demand/demand.hpp"
#include "core/eviction/cost_model.hpp"
#include "core/placement/en_route/problem.hpp"

namespace structcache::core::placement {

// What one node tells the planner.
struct Summary {
  std::size_t capacity = 0;           // in bytes; 0 for a node that was not heard from
  std::vector<ObjectDemand> demands;  // of its own clients
  std::vector<ObjectKey> held;        // its most valuable entries, which a tree's plan starts from
  double seconds_observed = 0;        // behind the rates; 0 if they are to be taken as they are
};

struct PlannedCopy {
  ObjectKey object = 0;
  double worth = 0;  // how much more the requests would travel without it
};

// One node's part of a plan.
struct Orders {
  std::vector<ObjectKey> objects;  // all that the plan decides; the rest are left to path placement
  std::vector<PlannedCopy> copies;
  bool strict = false;  // forbids other copies of those objects, even in room that is free
};

struct Plan {
  std::vector<ObjectKey> objects;
  std::vector<std::vector<PlannedCopy>> copies;  // by node
  bool strict = false;                           // under a limit or a minimum gain

  Orders orders_for(NodeId node) const { return {objects, copies[node], strict}; }
};

struct PlanOptions {
  std::size_t most_objects = 10'000;
  std::optional<CopyLimit> limit;  // per object; "exactly" yields where the caches are full
  double min_gain = 0;
  CostModel cost_model = CostModel::requests;
  int rounds = 1;  // over all objects; each epoch goes on from the last, so one will do
};

// Lays out the hottest objects over the whole tree. Each in turn gets its exact placement, where a
// node's loss is what it would evict from the layout so far. Clients use their nearer server.
// `summaries` is by node. Throws Error.
Plan make_plan(const Topology& topology, std::span<const Summary> summaries,
               const PlanOptions& options);

}  // namespace structcache::core::placement
