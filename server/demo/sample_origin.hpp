#pragma once

#include <thread>

#include "config/settings.hpp"
#include "server/client/exchange.hpp"
#include "server/net/listener.hpp"

namespace structcache::server {

// A web server on loopback that has the sample feed at /feed.xml, and knows no XPath.
class SampleOrigin final : private Service {
 public:
  SampleOrigin();
  ~SampleOrigin() override;

  SocketAddress address() const { return address_; }
  std::size_t feed_size() const { return feed_.size(); }
  // The bytes of content that it has been asked for.
  std::size_t bytes_served() const { return bytes_served_; }

 private:
  Task<> serve(Listener::Accepted accepted);
  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override;

  const core::Bytes feed_;
  const config::Settings::Limits limits_;
  std::atomic<std::size_t> bytes_served_ = 0;
  Loop loop_;
  Listener listener_;
  const SocketAddress address_;
  std::jthread thread_;
};

}  // namespace structcache::server
