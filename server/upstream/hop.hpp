#pragma once

#include <functional>

#include "config/values/address.hpp"
#include "server/http/problem.hpp"
#include "server/net/clock.hpp"

namespace structcache::server {

// A node of the cluster, as the next stop of one request.
struct Hop {
  std::string_view name;
  config::Endpoint address;
  bool has_tls = false;
  Duration connect_timeout{};
  std::function<bool(Duration)> is_lost;  // see Stream::give_up_when
  core::Fields notes;                     // lines of `core::peer_field`
};

// Nothing has been sent.
class PeerUnreachable : public Problem {
 public:
  explicit PeerUnreachable(const Problem& cause) : Problem(cause) {}
};

}  // namespace structcache::server
