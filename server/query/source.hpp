#pragma once

#include <algorithm>
#include <vector>

#include "core/answers/redirect_trail.hpp"
#include "server/fetch/caching_client.hpp"

namespace structcache::server {

// What a URL leads to, after any redirects.
struct Source {
  // Whether another node may be given the document, and the way to it.
  bool can_be_shared() const {
    const auto& version = obtained.cached.version;
    return version && version->digest != 0 && core::is_document_status(version->head.status) &&
           std::ranges::all_of(redirects, [](const auto& step) { return step.version != nullptr; });
  }

  Request request;  // the last one
  Obtained obtained;
  core::RedirectTrail trail;
  std::vector<StoredVersion> redirects;  // without a version where that may not be stored
  std::vector<std::shared_ptr<Arrival>> new_redirects;
};

// The request for the document behind a query. It is the same whatever form the client wants its
// answer in, and the client's conditions and range, which concern the answer, are left out. Under a
// shield it has nothing of the client's at all.
Request source_request(const FetchContext& context, const Request& query, core::Url document);

// Gives a request the `Accept` and `Accept-Encoding` of all requests for a source.
void ask_for_xml(core::Fields& request);

// Follows redirects through the cache, and under the access rules. Credentials stay with the origin
// that they were meant for, and so do the cookies that are set on the way. With `stay_on_origin`, a
// redirect to another one is not followed.
Task<Source> obtain_source(CachingClient& client, const Request& first, Need need, Outcome& outcome,
                           std::size_t max_redirects, bool stay_on_origin = false);

// Lets the responses that were fetched for it replace what the cache had.
Task<> approve(TieredCache& cache, Source& source);

}  // namespace structcache::server
