#pragma once

#include <memory>
#include <string>

#include "core/caching/shield.hpp"
#include "core/http/message.hpp"
#include "core/http/url.hpp"
#include "core/store/key.hpp"
#include "core/store/version.hpp"
#include "server/access/rules.hpp"
#include "server/access/source_scope.hpp"
#include "server/http/body_stream.hpp"
#include "server/work/fair_queue.hpp"

namespace structcache::server {

// Takes the 1xx responses that come before the final one.
class InterimSink {
 public:
  virtual Task<> relay(core::ResponseHead interim) = 0;

 protected:
  ~InterimSink() = default;
};

// What the next hop needs to know of the peer that asks. Nothing else looks inside.
struct PeerVisit;

struct StoredVersion {
  core::CacheKey key;
  core::VersionHandle version;
};

// A query that a peer is to answer.
struct PeerQuery {
  std::string expression;
  bool is_explicit = false;
  bool is_shaped = false;                    // so `expression` is a canonical text
  bool is_xpath_1 = true;                    // which is all that some peers know
  bool has_pages = false;                    // of the document, which lack what it needs
  std::optional<StoredVersion> stale_pages;  // if these are still current, no answer is wanted
};

// The status with which a peer says that it has found no document to query.
constexpr int no_document_status = 204;

// Whom a request is made for.
struct Requester {
  ClientId id = 0;
  bool is_local = false;
  bool is_http_1_0 = false;
  bool gets_no_cookies = false;  // as on the gateway
};

// A request as the cache and the next hop see it, whichever way it came in.
struct Request {
  bool is_connect() const { return method == "CONNECT"; }
  Route route() const {
    return {url.host(), url.port(), requester.is_local, is_connect() && !carries_a_request,
            is_configured};
  }

  // For a proxy. Without a path, OPTIONS asks about the whole server (RFC 9112 §3.2.4).
  std::string absolute_target() const {
    if (is_connect()) return config::Endpoint{std::string(url.host()), url.port()}.text();
    return std::string(is_server_wide ? url.origin() : url.text());
  }

  // What its response is stored under.
  core::KeyView key() const { return own_key.empty() ? core::KeyView(url.text()) : own_key.view(); }

  // The same request, for work that outlasts the client's exchange.
  Request detached() const {
    auto copy = *this;
    copy.interims = nullptr;
    copy.visit = nullptr;
    return copy;
  }

  std::string method;
  core::Url url;
  core::Fields fields;  // end-to-end ones only, and no Host
  Requester requester;
  std::string upgrade;                  // the protocols that the client offers
  std::shared_ptr<BodyStream> content;  // null if there is none
  InterimSink* interims = nullptr;

  core::CacheKey own_key;  // empty if that is the URL
  std::optional<core::Shield> shield;
  std::shared_ptr<const PeerQuery> query;  // if it asks for an answer from the document at `url`
  std::shared_ptr<PeerVisit> visit;        // null unless a peer asks

  std::shared_ptr<const SourceScope> scope;  // all that may be read for it; null for anything

  bool wants_shield = false;      // for its source, even if no rule gives that one
  bool is_on_own_behalf = false;  // the proxy itself wants the document
  bool is_server_wide = false;
  bool carries_a_request = false;     // a node's own CONNECT, under the rules for what it will send
  bool announces_no_content = false;  // with `Content-Length: 0`
  bool is_configured = false;         // it goes to a server that the settings name
};

}  // namespace structcache::server
