#pragma once

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

// A proxy, and an origin whose page at `url` each test scripts.
class CacheTest : public testing::Test {
 protected:
  // Whether the second of two requests for this response is a hit.
  bool is_reused(const std::string& response, const Headers& first = {},
                 const Headers& second = {}) {
    const auto path = "/" + std::to_string(origin.request_count());
    origin.serve(path, response);
    proxy.get(origin.url(path), first);
    return proxy.get(origin.url(path), second).cache() == "hit";
  }

  Origin origin;
  Proxy proxy;
  const std::string url = origin.url("/");
};

}  // namespace structcache::e2e
