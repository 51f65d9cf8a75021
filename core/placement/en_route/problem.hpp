#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/placement/en_route/topology.hpp"

namespace structcache::core::placement {

// One node's stake in one object.
struct Stake {
  double rate = 0;         // its own clients' requests to the first server
  double second_rate = 0;  // and to the second
  double loss = 0;         // the worth of what it would evict to keep a copy
  double min_gain = 0;     // a price on that copy, which steers the choice but is no cost
};

struct CopyLimit {
  enum class Rule { exactly, at_most };

  Rule rule = Rule::at_most;
  std::size_t count = 0;
};

// Where should the copies of one object go? A request is served by the first copy on its route.
// The cost of an answer is the sum of rate x distance travelled, plus the losses of its copies.
struct Problem {
  std::vector<Stake> stakes;  // by node
  std::optional<CopyLimit> limit;
};

struct Placement {
  std::vector<NodeId> copies;  // ascending
  double cost = 0;
  double gain = 0;  // the cost without any copy, less `cost`
};

// Throws Error for a negative amount or an impossible limit.
void validate(const Topology& topology, const Problem& problem);

Placement evaluate(const Topology& topology, const Problem& problem, std::vector<NodeId> copies);

// For each of `copies`, how much more the requests would travel without that one.
std::vector<double> worth_of_copies(const Topology& topology, const Problem& problem,
                                    std::span<const NodeId> copies);

}  // namespace structcache::core::placement
