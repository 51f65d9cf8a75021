#pragma once

#include <string_view>

#include "server/http/problem.hpp"
#include "server/query/source.hpp"
#include "xml/error.hpp"

// What a client is told when its query cannot be answered.

namespace structcache::server {

Problem problem_for(const xml::Error& error, std::string_view expression);

// For a source that answers with something other than a document. A client's error keeps its
// status, so that a missing or protected document shows as one.
Problem problem_for(const Source& source);

}  // namespace structcache::server
