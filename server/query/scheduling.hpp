#pragma once

#include "core/http/message.hpp"
#include "server/work/workers.hpp"
#include "xml/limits.hpp"

namespace structcache::server {

// For work that reads a whole document which came as `size` bytes.
WorkClass work_class_for(const core::ResponseHead& head, std::size_t size);

// Runs work that evaluates a query under the limits that it is given. Nobody knows beforehand how
// long that takes. So if it runs long for its class while other jobs of that class wait, it is
// stopped, and starts again in a slower class.
Task<> run_query(Workers& workers, WorkOrder order, xml::QueryLimits limits,
                 std::function<void(const xml::QueryLimits&)> work);

// Runs such work on the calling loop, under limits that allow about as much as handing it to a
// worker would cost. If it passes them, it is stopped, and nothing is thrown.
void run_if_tiny(xml::QueryLimits limits, const std::function<void(const xml::QueryLimits&)>& work);

}  // namespace structcache::server
