#pragma once

#include <string>
#include <string_view>

namespace structcache::server {

struct TidiedHead {
  std::string text;
  // The origin may have meant the message to end elsewhere, so its connection is not to be reused.
  bool is_doubtful = false;
  // A field without which the content cannot be read, if its line is beyond repair.
  std::string_view unusable_field;
};

// Rewrites a response's head as browsers read it: bare line feeds end lines, blanks before a colon
// go (RFC 9112 §5.1), and lines that are no fields are left out. Never for requests, where a second
// reading of a head smuggles one.
TidiedHead tidy_response_head(std::string_view head);

}  // namespace structcache::server
