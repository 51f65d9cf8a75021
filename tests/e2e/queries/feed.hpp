#pragma once

#include <string>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

inline std::string feed(const std::string& first = "One", const std::string& second = "Two") {
  return R"(<rss><channel><title>News</title><item id="1"><title>)" + first +
         R"(</title></item><item id="2"><title>)" + second + "</title></item></channel></rss>";
}

// A proxy, and an origin with a fresh feed at `url`.
class FeedTest : public testing::Test {
 protected:
  FeedTest() { origin.serve("/feed.xml", fresh(feed(), {"Content-Type: application/rss+xml"})); }

  // The text answer to a target whose spelling matters.
  std::string text_at(const std::string& target) const {
    return proxy.get(origin.url(target), {"Accept: text/plain"}).body;
  }

  Origin origin;
  Proxy proxy;
  const std::string url = origin.url("/feed.xml");
};

}  // namespace structcache::e2e
