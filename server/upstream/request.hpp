#pragma once

#include <memory>
#include <string>

#include "core/http/message.hpp"
#include "core/http/url.hpp"
#include "server/access/rules.hpp"
#include "server/http/body_stream.hpp"

namespace structcache::server {

// Takes the 1xx responses that come before the final one.
class InterimSink {
 public:
  virtual Task<> relay(core::ResponseHead interim) = 0;

 protected:
  ~InterimSink() = default;
};

struct PeerVisit;

// A query that a peer is to answer.
struct Fragment {
  std::string key;
  std::string expression;
  bool is_explicit = false;
};

// A request as the cache and the origin see it, whichever way it came in.
struct Request {
  Route route() const { return {url.host(), url.port(), from_local_client, false, is_configured}; }

  // For a proxy. Without a path, OPTIONS asks about the whole server (RFC 9112 §3.2.4).
  std::string_view absolute_target() const { return is_server_wide ? url.origin() : url.text(); }

  // What its response is stored under.
  const std::string& key() const { return fragment ? fragment->key : url.text(); }

  std::string method;
  core::Url url;
  core::Fields fields;  // end-to-end ones only, and no Host
  bool from_local_client = false;
  bool is_http_1_0 = false;
  std::string upgrade;                  // the protocols that the client offers
  std::shared_ptr<BodyStream> content;  // null if there is none
  InterimSink* interims = nullptr;
  std::shared_ptr<const Fragment> fragment;  // if it asks for an answer from the document at `url`
  std::shared_ptr<PeerVisit> visit;          // null unless a peer asks
  bool is_server_wide = false;
  bool announces_no_content = false;  // with `Content-Length: 0`
  bool is_configured = false;         // it goes to a server that the settings name
};

}  // namespace structcache::server
