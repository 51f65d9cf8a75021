#pragma once

// Reading and checking the settings of the interface for apps.

#include "config/kinds.hpp"

namespace structcache::config {

// `auto`, `off`, or a path such as `/v1`.
Kind<std::string> api_prefix();
// From names to the JSON of each view, which only the server can judge.
Kind<std::map<std::string, std::string>> api_views();
Kind<ApiKey> api_key();

// Those of `api.keys`, or of `api.keys_file`. Throws Error.
std::vector<ApiKey> read_api_keys(const Settings& settings);

}  // namespace structcache::config
