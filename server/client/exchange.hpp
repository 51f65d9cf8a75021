#pragma once

#include <memory>

#include "server/http/reply.hpp"
#include "server/report/outcome.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// One request of a client, from its head to the last byte of its reply.
struct Exchange {
  config::Address client;
  bool over_tls = false;
  IncomingRequest request;
  std::shared_ptr<BodyStream> content;  // null if there is none
  InterimSink* interims = nullptr;      // null if the client would not understand them
  Stopwatch since_request;

  Outcome outcome;
  std::string error;  // why it was refused, or its reply was cut
  int status = 0;
  std::uint64_t bytes_sent = 0;
  std::string content_type;  // of the reply, if the log wants it
  bool was_cut = false;
  std::string_view key_name;  // of the key that it came with, if any

  // Held by a connection whose address is not served, until it shows a peer's signature or a key.
  std::shared_ptr<void>* probation = nullptr;
  std::shared_ptr<PeerVisit> visit;  // null unless a peer asks
  bool is_peers_message = false;     // and so no request to count or log
  std::shared_ptr<void> lease;       // keeps what serves it alive through a reload
};

// What a listener offers its clients.
class Service {
 public:
  virtual ~Service() = default;

  // May throw a Problem.
  virtual Task<Reply> respond(Exchange& exchange) = 0;
  // The reply for a problem of `respond`, or for a request that could not be read.
  virtual Reply refuse(Exchange& exchange, const Problem& problem) = 0;
  // Told when the exchange is over, however it went.
  virtual void report(const Exchange& /*exchange*/) {}

  // Whether connections should end after the request under way.
  virtual bool is_draining() const { return false; }
};

}  // namespace structcache::server
