#pragma once

#include <nlohmann/json.hpp>

#include "server/http/reply.hpp"

namespace structcache::server {

using ApiJson = nlohmann::ordered_json;

// A URL may hold any bytes; those that are not UTF-8 are replaced.
inline Reply json_reply(const ApiJson& value) {
  return own_reply(200, "application/json",
                   value.dump(-1, ' ', false, ApiJson::error_handler_t::replace) + '\n');
}

}  // namespace structcache::server
