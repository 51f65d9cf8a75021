#pragma once

#include <cstddef>
#include <string>

#include "server/client/exchange.hpp"

namespace structcache::server {

// All the content of a request that the proxy answers itself. Throws a Problem as soon as it is
// known to exceed `max_bytes`; `setting` names that limit, if it can be changed.
Task<std::string> read_whole_content(Exchange& exchange, std::size_t max_bytes,
                                     std::string_view setting = {});

}  // namespace structcache::server
