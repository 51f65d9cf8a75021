#pragma once

#include "server/fetch/admission.hpp"

namespace structcache::server {

// One response's content, to be put into a body.
struct Download {
  std::shared_ptr<Arrival> arrival;
  Body::Claim claim;
  std::shared_ptr<BodyStream> source;
  std::uint64_t source_offset =
      0;  // of its first byte in the body; what precedes the claim is skipped
  Allotment allotment;
  bool needs_no_reader = false;  // it is for the cache's own sake
  Origins::Permit permit;
  Stopwatch since_request;
};

// Runs it at the origin's pace, in a task of its own, and has the cache commit what it brings.
void start_download(const FetchContext& context, Download download);

}  // namespace structcache::server
