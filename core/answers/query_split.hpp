#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace structcache::core {

struct QuerySplit {
  std::string_view source;  // the target without the XPath, but with any query of its own
  std::string expression;   // decoded
};

// Splits `path?XPath` at the first `?` whose rest, decoded once, starts like an XPath expression.
std::optional<QuerySplit> split_query(std::string_view target);

// Whether a decoded expression still holds a percent-encoded character.
bool looks_encoded_twice(std::string_view expression);

}  // namespace structcache::core
