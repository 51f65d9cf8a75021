#pragma once

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/simulation/workload/workload.hpp"

namespace structcache::core::simulation {

// A file that cannot be used at all. The message names it.
class TraceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct SkippedLines {
  std::string reason;
  std::size_t count = 0;
  std::string first;  // as FILE:LINE
};

struct Trace {
  Workload workload;
  std::vector<SkippedLines> skipped;  // the commonest reason first
};

// Reads CSV, Common Log Format, Squid's native log or the daemon's JSON, plain or gzipped, and
// merges the files by time. "-" is standard input. An object that changes its size counts as a new
// one.
Trace read_trace(std::span<const std::string> paths);

}  // namespace structcache::core::simulation
