#pragma once

#include "server/fetch/obtained.hpp"

namespace structcache::server {

// One loop's way to content: from the cache, from another client's fetch, or from the next hop.
class CachingClient {
 public:
  explicit CachingClient(FetchContext context) : context_(std::move(context)) {}

  const FetchContext& context() const { return context_; }

  // For a GET or HEAD without content. Its conditions and range are applied.
  Task<Reply> get(const Request& request, Outcome& outcome);

  // The same without those, for callers that make something else of the response.
  Task<Obtained> obtain(const Request& request, const Need& need, Outcome& outcome);

  // For any other request. Drops what it may have changed (RFC 9111 §4.4).
  Task<Reply> pass(const Request& request, Outcome& outcome);

 private:
  void note_write(const Request& request, const core::Url& changed);

  const FetchContext context_;
};

}  // namespace structcache::server
