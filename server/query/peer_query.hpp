#pragma once

#include "core/answers/answer.hpp"
#include "server/query/queries.hpp"

namespace structcache::server {

// The request that has a peer answer a query. `question` is null for an expression that is at
// fault, as only the node with the document can tell whether that matters.
Request fragment_request(const Request& query, const QueryTarget& target,
                         const core::Question* question);

// The status with which a node tells a peer that the source is not XML.
constexpr int not_xml_status = 204;

}  // namespace structcache::server
