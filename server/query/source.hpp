#pragma once

#include <functional>

#include "core/answers/redirect_trail.hpp"
#include "server/cache/cache.hpp"

namespace structcache::server {

// What a URL leads to, after any redirects.
struct Source {
  Request request;  // the last one
  Obtained obtained;
  core::RedirectTrail trail;
};

// The request for the document behind a query. It is the same whatever form the client wants its
// answer in, and the client's conditions and range, which concern the answer, are left out.
Request source_request(const Request& query, core::Url document);

// Follows redirects through the cache, and under the access rules. Credentials stay with the origin
// that they were meant for. With `stay_on_origin`, a redirect to another one is not followed.
Task<Source> obtain_source(Cache& cache, Request request, const Need& need, Outcome& outcome,
                           std::size_t max_redirects, bool stay_on_origin = false);

// The whole content, or nothing if `keep_going` says no to the part that has arrived. Throws a
// Problem if it is cut short or passes `max_bytes`.
Task<std::optional<core::Bytes>> whole_content(Obtained& obtained, std::size_t max_bytes,
                                               std::function<bool(std::string_view)> keep_going);

}  // namespace structcache::server
