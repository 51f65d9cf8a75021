#pragma once

#include <cstddef>

#include <nlohmann/json_fwd.hpp>

#include "core/placement/en_route/problem.hpp"

// What the files of `place` and `simulate --cluster` mean. These throw placement::Error, with the
// node or field at fault.

namespace structcache::core::simulation {

struct ProblemFile {
  placement::Topology topology;
  placement::Problem problem;
};

ProblemFile problem_from_json(const nlohmann::ordered_json& json);

struct ClusterFile {
  placement::Topology topology;
  std::size_t unmeasured_links = 0;  // left for the live nodes to measure, and taken as 1 here
};

// Takes the nodes from a settings file, and ignores all that does not shape the network.
ClusterFile cluster_from_json(const nlohmann::ordered_json& json);

}  // namespace structcache::core::simulation
