#pragma once

#include <functional>
#include <iosfwd>
#include <string>

#include "core/simulation/files/network_files.hpp"

// The files that `place` and `simulate` are given; for reading, "-" is standard input. These throw
// std::runtime_error, with the file and the node or field at fault.

namespace structcache::server {

core::simulation::ProblemFile read_problem_file(const std::string& path);
core::simulation::ClusterFile read_cluster_file(const std::string& path);

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);

}  // namespace structcache::server
