#pragma once

#include "server/cache/shared_cache.hpp"
#include "server/net/clock.hpp"
#include "server/upstream/upstream.hpp"

namespace structcache::server {

// The task that fills a download and stores it. No client can hold it up.
struct Collection {
  std::shared_ptr<BodyStream> source;
  std::shared_ptr<Download> download;

  DownloadReader::Rest::weak_type rest;  // the first reader's, while that is there

  std::string url;
  core::Fields request;
  bool is_filler = false;
  core::VersionHandle version;          // null if it is not to be stored
  std::unique_ptr<Flights::Lead> lead;  // may be null
  Stopwatch since_request;
  Advice advice;
};

Task<> collect(SharedCache& cache, Collection collection);

}  // namespace structcache::server
