#pragma once

#include <string_view>

#include <nlohmann/json.hpp>

namespace structcache::config {

using Json = nlohmann::ordered_json;

// JSON as people write it, with comments and trailing commas. The second of two equal keys does not
// silently win, but is refused. Throws Error.
Json parse_json(std::string_view text);

}  // namespace structcache::config
