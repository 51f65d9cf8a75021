#pragma once

#include <cstddef>
#include <functional>
#include <iosfwd>
#include <string>

#include "core/placement/en_route/problem.hpp"

// All of these throw std::runtime_error, with the file and the node or field at fault.

namespace structcache::server {

struct ProblemFile {
  core::placement::Topology topology;
  core::placement::Problem problem;
};

// "-" is standard input.
ProblemFile read_problem_file(const std::string& path);

struct ClusterFile {
  core::placement::Topology topology;
  std::size_t unmeasured_links = 0;  // left for the live nodes to measure, and taken as 1 here
};

// Takes the nodes from a settings file, and ignores all that does not shape the network.
ClusterFile read_cluster_file(const std::string& path);

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);

}  // namespace structcache::server
