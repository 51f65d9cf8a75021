#pragma once

#include <string>
#include <string_view>

#include "config/values/address.hpp"

namespace structcache::config {

// A server named by a URL without a path: "https://example.com", "http://user:secret@proxy:8080".
struct Site {
  // Throws Error.
  static Site parse(std::string_view text);

  // Without the credentials, and without the port if it is the scheme's own.
  std::string text() const;

  bool https = false;
  Endpoint endpoint;
  std::string credentials;  // "user:password", still percent-encoded
};

}  // namespace structcache::config
