#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/placement/siblings/hierarchy.hpp"
#include "core/simulation/workload/workload.hpp"

namespace structcache::core::simulation {

// What all generated workloads share. Requests are independent, and arrive as a Poisson process.
struct Traffic {
  std::size_t requests = 0;
  std::vector<double> client_rates = {5};  // in requests per second
  double zipf = 0.9;
  std::size_t mean_size = 25'000;
  double size_spread = 0;  // the standard deviation of log(size)
  std::uint64_t seed = 1;
};

// All clients agree on the order of popularity. It is dealt anew `shifts` times, at even intervals.
Workload generate_zipf(const Traffic& traffic, std::size_t objects, std::size_t shifts = 0);

// Korupolu and Dahlin's workload. Every group has objects of its own. The client at `entrances[n]`
// asks for those of its ith enclosing group in proportion to sharing^i.
Workload generate_sharing(const Traffic& traffic, const placement::Hierarchy& hierarchy,
                          std::span<const std::size_t> entrances, std::size_t objects_per_group,
                          double sharing);

}  // namespace structcache::core::simulation
