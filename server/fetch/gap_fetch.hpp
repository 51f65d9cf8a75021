#pragma once

#include "server/fetch/download.hpp"

namespace structcache::server {

// The origin no longer has the version that a reply is made from.
class ContentChanged : public Problem {
 public:
  ContentChanged()
      : Problem(problems::cut_response,
                "The content changed at the origin while it was sent. Ask again.") {}
};

// Asks the next hop for missing bytes of one version, under its strong validator.
class GapFetch {
 public:
  GapFetch(const FetchContext& context, const Request& request, Cached cached)
      : context_(context), request_(request.detached()), cached_(std::move(cached)) {}

  // Starts a download for the body, unless another has just done so. If the body has no room for
  // `wanted`, it gives a stream of those bytes instead, or of the first of them.
  //
  // Throws a Problem. ContentChanged also drops the version.
  Task<std::shared_ptr<BodyStream>> fetch(core::ByteSpan wanted, std::uint64_t near);

  // Always gives a stream.
  Task<std::shared_ptr<BodyStream>> pass(core::ByteSpan wanted);

  // That of the last response.
  int status() const { return status_; }

 private:
  struct Part {
    UpstreamResponse response;
    core::ByteSpan span;
  };

  static std::shared_ptr<BodyStream> slice_of(const Part& part, core::ByteSpan wanted);
  Task<Part> ask(core::ByteSpan span);
  std::optional<core::ByteSpan> span_of(const Reply& reply) const;

  const FetchContext& context_;
  const Request request_;
  Cached cached_;
  std::uint64_t max_bytes_ = 4 << 20;  // doubles while a reader reads on
  int status_ = 0;
};

}  // namespace structcache::server
