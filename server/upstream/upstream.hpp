#pragma once

#include "core/caching/freshness.hpp"
#include "server/cache/placement.hpp"
#include "server/http/reply.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// What a peer tells about its response.
struct PeerReport {
  std::string_view name;  // empty if no peer was asked
  bool may_store = true;
  bool is_own_problem = false;        // and not the origin's response
  std::uint64_t document_digest = 0;  // behind an answer
  std::uint64_t document_size = 0;
};

struct UpstreamResponse {
  Reply reply;  // with a stream, or after 101 or CONNECT with a tunnel
  config::Address address;
  core::RoundTrip trip;
  KeepAdvice advice;
  PeerReport peer;
  std::string note;  // a peer's, as it came
};

// No peer could be asked for an answer, and an origin knows no XPath.
class NoPeer : public std::exception {};

// One loop's way to the next hop: the origin, a parent proxy or a peer.
class Upstream {
 public:
  // Returns once the head of the final response is there. Throws a Problem, or NoPeer.
  virtual Task<UpstreamResponse> send(const Request& request) = 0;

  // Whether a query for this document might go to a peer, were all of them up.
  virtual bool leads_to_peer(const Request& /*request*/, bool /*is_from_peer*/) const {
    return false;
  }

  // Told when a request has changed a URL.
  virtual void note_write(const Request& /*request*/, const core::Url& /*changed*/) {}

 protected:
  ~Upstream() = default;
};

}  // namespace structcache::server
