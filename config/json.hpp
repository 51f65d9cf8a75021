#pragma once

#include <cstdint>
#include <string_view>

#include <nlohmann/json.hpp>

namespace structcache::config {

using Json = nlohmann::ordered_json;

// JSON as people write it, with comments and trailing commas. The second of two equal keys does not
// silently win, but is refused. So is an object of over `max_members`, since reading one takes
// quadratic time. Throws Error.
Json parse_json(std::string_view text, std::size_t max_members = SIZE_MAX);

}  // namespace structcache::config
