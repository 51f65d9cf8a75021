#pragma once

#include <map>
#include <mutex>
#include <set>

#include "server/fetch/origin_failure.hpp"
#include "server/upstream/request.hpp"
#include "server/work/clock.hpp"
#include "server/work/expiring_set.hpp"

namespace structcache::server {

// What sources have turned out to be, and which are to be left alone for now. It takes bounded
// memory, and outlasts their cached copies. Each call takes a source's first request, before any
// redirect. Safe to use from any loop.
class SourceHistory {
 public:
  explicit SourceHistory(const Clock& clock) : clock_(clock) {}

  void note_xml(const Request& source);
  bool is_xml(const Request& source) const;

  // This holds only for requests like that one: one user's sign-in page must not hide another's
  // feed.
  void note_not_xml(const Request& source, Duration time);
  bool is_not_xml(const Request& source) const;

  // A shielded source that has failed is not asked again within its interval.
  void hold(const Request& source, const Problem& failure, Duration time);
  bool is_held(const Request& source) const;

  // The failure again, with the time left.
  std::optional<OriginFailure> held_failure(const Request& source) const;

  // Null while another refresh of that source runs. The right lasts until it is destroyed.
  std::shared_ptr<void> begin_refresh(const Request& source);

  // A purge has each source looked at anew. That it was XML stays known.
  void forget_failures(const core::Purge& purge);

 private:
  struct Hold {
    Problem failure;
    Duration until{};
  };

  const Clock& clock_;
  ExpiringSet xml_{65536};
  ExpiringSet not_xml_;
  std::atomic<Duration> holds_end_ = Duration::zero();  // spares the lock while all is well
  mutable std::mutex mutex_;
  std::map<std::string, Hold, std::less<>> holds_;  // by URL
  std::set<core::CacheKey> refreshing_;
};

}  // namespace structcache::server
