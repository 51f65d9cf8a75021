#pragma once

#include "server/fetch/obtained.hpp"

namespace structcache::server {

// Notes who has responded, and whether the origin is alive.
void note_responder(const FetchContext& context, const Request& request,
                    const UpstreamResponse& response, Outcome& outcome);

// One trip to the next hop for a GET or HEAD, and what follows from it for the cache.
class Fetch {
 public:
  // `copy` is what the cache has, to be validated. `leader` is null if nobody may wait for this.
  Fetch(const FetchContext& context, const Request& request, const Need& need,
        std::optional<Candidate> copy, std::unique_ptr<Coalescer::Leader> leader);

  // Whether the client's own conditions go to the origin, as the cache has nothing to ask instead.
  static bool passes_conditions_on(const FetchContext& context, const Request& request,
                                   const std::optional<Candidate>& copy);

  // Throws OriginFailure, or another Problem.
  Task<Obtained> run(Outcome& outcome);

 private:
  Task<UpstreamResponse> ask(bool validates, bool widens);
  Task<UpstreamResponse> send(const Request& question);
  void note_response(const UpstreamResponse& response, Outcome& outcome);
  void refuse_failed_source(const UpstreamResponse& response) const;
  bool confirms_copy(const UpstreamResponse& response) const;
  Obtained refresh(const UpstreamResponse& response, Outcome& outcome);

  // Nothing if the response is to a question that the client did not put, and is of no use to it.
  std::optional<Obtained> admit(UpstreamResponse& response, Outcome& outcome);
  bool start_storing(Obtained& obtained, UpstreamResponse& response,
                     const std::optional<core::ContentRange>& part);
  bool pass_on(Obtained& obtained, UpstreamResponse& response,
               const std::optional<core::ContentRange>& part);
  void report(const Obtained& obtained, int status);

  const FetchContext& context_;
  const Request& request_;
  const core::KeyView key_;
  const Need& need_;
  std::optional<Candidate> copy_;
  const std::unique_ptr<Coalescer::Leader> leader_;
  const core::VersionId id_;
  const bool passes_conditions_;
  bool is_widened_ = false;  // the last question was for more than the client's range
  Origins::Permit turn_;
  Stopwatch since_request_;
};

// Throws if the origin has asked to be left alone.
void respect_pause(const Origins& origins, const Request& request);

}  // namespace structcache::server
