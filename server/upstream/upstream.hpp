#pragma once

#include "core/caching/freshness.hpp"
#include "server/http/reply.hpp"
#include "server/report/counters.hpp"
#include "server/upstream/pool.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

struct OriginResponse {
  Reply reply;  // with a stream, or after 101 with a tunnel
  config::Address address;
  core::RoundTrip trip;
};

// One loop's HTTP client.
class Upstream {
 public:
  // `via` is this proxy's member of `Via`, without the protocol.
  Upstream(const config::Settings& settings, Connector& connector, std::string via,
           Counters& counters);

  // Returns once the head of the final response is there. Failures are Problems.
  Task<OriginResponse> send(const Request& request);

  void close_idle_connections() { pool_.expire(); }

  // Whoever holds a lease keeps `owner`, and so this object, alive.
  void belong_to(std::weak_ptr<void> owner) { owner_ = std::move(owner); }
  std::shared_ptr<void> lease() const { return owner_.lock(); }

 private:
  // Gives nothing if a reused connection ends before any byte of the response.
  Task<std::optional<OriginResponse>> exchange(const Request& request, Link link, bool is_reused);
  std::string head_of(const Request& request) const;

  const config::Settings& settings_;
  Connector& connector_;
  const std::string via_;
  Counters& counters_;
  Pool pool_;
  std::weak_ptr<void> owner_;
};

}  // namespace structcache::server
