#pragma once

#include <string>

#include "server/admin/overseen.hpp"

// The daemon's counters and gauges, as of now.

namespace structcache::server {

// One flat object of numbers.
std::string figures_as_json(const Overseen& daemon);

// In Prometheus's text format, with the latency histograms.
std::string figures_as_metrics(const Overseen& daemon);

}  // namespace structcache::server
