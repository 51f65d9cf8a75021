#pragma once

#include <string_view>

#include "core/http/message.hpp"
#include "server/fetch/origin_failure.hpp"
#include "xml/error.hpp"

// What a client is told when its query cannot be answered.

namespace structcache::server {

Problem problem_for(const xml::Error& error, std::string_view expression);

// For a source that answers with something other than a document. A client's error keeps its
// status, so that a missing or protected document shows as one.
OriginFailure failure_for(const core::ResponseHead& source);

}  // namespace structcache::server
