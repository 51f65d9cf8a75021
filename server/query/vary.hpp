#pragma once

#include "server/http/reply.hpp"

namespace structcache::server {

// The same URL with an XPath header gives something else, and browsers must know. So an ordinary
// reply gets `Vary: XPath`, unless it cannot be a document.
Task<> add_xpath_to_vary(std::string_view method, Reply& reply);

}  // namespace structcache::server
