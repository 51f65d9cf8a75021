#pragma once

#include <atomic>
#include <thread>

#include "tests/e2e/soak/resource.hpp"
#include "tests/e2e/support/message.hpp"

namespace structcache::e2e::soak {

// Serves the resources on loopback, and now and then stalls, resets or truncates a response.
// Unlike `Origin` it keeps nothing of a finished connection, so it can run for hours.
class FaultyOrigin {
 public:
  explicit FaultyOrigin(const Resources& resources);
  // Waits for the other side to close its connections.
  ~FaultyOrigin();

  std::string url() const { return "http://127.0.0.1:" + std::to_string(port_); }
  std::size_t faults() const { return faults_; }

 private:
  void converse(int descriptor);
  std::string respond(const Message& request, bool is_chunked) const;

  const Resources& resources_;
  int listener_;
  std::uint16_t port_ = 0;
  std::atomic<unsigned> responses_ = 0;
  std::atomic<std::size_t> faults_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace structcache::e2e::soak
