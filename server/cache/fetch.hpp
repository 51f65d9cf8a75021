#pragma once

#include "server/cache/obtained.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/upstream/upstream.hpp"

namespace structcache::server {

// One trip to the origin for a GET or HEAD, and what follows from it for the store.
class Fetch {
 public:
  // `stale` is what the store has, if anything. `lead` is null if nobody may wait for this fetch.
  Fetch(SharedCache& cache, const Request& request, const Need& need,
        std::optional<core::Held> stale, std::unique_ptr<Flights::Lead> lead);

  Task<Obtained> run(Upstream& upstream, Outcome& outcome);

 private:
  bool may_use_stale(Duration grace) const;
  Obtained refresh(const OriginResponse& response, Outcome& outcome);
  Obtained admit(OriginResponse response, Outcome& outcome);
  void start_download(Obtained& obtained, Advice advice);
  void start_spool(Obtained& obtained);
  void note_response(const OriginResponse& response, Outcome& outcome) const;

  // The version that others may be given, or null if the response is for this client only.
  core::VersionHandle shareable_version(core::VersionId id, const core::ResponseHead& head,
                                        const OriginResponse& response) const;
  void note_sharing(bool is_reusable, bool is_sized);

  SharedCache& cache_;
  const Request& request_;
  const std::string& key_;
  const Need& need_;
  std::optional<core::Held> stale_;
  std::unique_ptr<Flights::Lead> lead_;
  const core::VersionId id_;
  const core::CacheRule rule_;
  Stopwatch since_request_;
  bool is_spooling_ = false;
};

// Whether the client's own conditions or range must go to the origin, as there is nothing in the
// store to ask about instead.
bool passes_conditions_on(const Request& request, const std::optional<core::Held>& stale);

}  // namespace structcache::server
