#pragma once

#include <mutex>
#include <unordered_map>

#include "server/cache/tiered_cache.hpp"
#include "server/fetch/origin_failure.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

// How a shared fetch turned out, once the head of its response is known.
struct FetchResult {
  enum class Kind {
    shared,    // anyone whose request fits may use `cached`
    unshared,  // the response is for its own client only
    failed,    // there is no response
    needless,  // the leader found a copy after all
    overdue,   // the follower gave up
  };

  Kind kind = Kind::needless;
  Cached cached;
  std::optional<OriginFailure> failure;
};

// Lets simultaneous misses share one fetch: the first leads, and the others follow. Safe to use
// from any loop.
class Coalescer {
 public:
  struct SharedFetch {
    const core::VersionId id;
    const std::string credentials;  // the leader's

    // Guarded by the coalescer's lock.
    std::optional<FetchResult> result;
    WaitList followers;
    std::shared_ptr<SharedFetch> next;  // the one that its followers went on to
  };

  // The duty to fetch for others.
  class Leader {
   public:
    Leader(Coalescer& coalescer, std::string key, std::shared_ptr<SharedFetch> fetch)
        : coalescer_(coalescer), key_(std::move(key)), fetch_(std::move(fetch)) {}
    Leader(const Leader&) = delete;
    ~Leader() { report({}); }

    core::VersionId id() const { return fetch_->id; }

    // Only the first counts. Nobody joins the fetch afterwards.
    void report(FetchResult result);

   private:
    Coalescer& coalescer_;
    const std::string key_;
    std::shared_ptr<SharedFetch> fetch_;
  };

  // One of the two is set.
  struct Role {
    std::unique_ptr<Leader> leader;
    std::shared_ptr<SharedFetch> followed;
  };

  Coalescer(TieredCache& cache, const Clock& clock) : cache_(cache), clock_(clock) {}

  // Requests with one `key` and `variant` share a fetch, unless that began before a purge. All who
  // have followed `previous` go on to the same next one, even if it ends before the last has woken.
  Role join(core::KeyView key, std::string_view variant, std::string credentials,
            const std::shared_ptr<SharedFetch>& previous);

  Task<FetchResult> await_result(SharedFetch& fetch, Duration patience);

  // How many requests are doing so.
  std::size_t waiting() const { return waiting_; }

 private:
  TieredCache& cache_;
  const Clock& clock_;
  std::atomic<std::size_t> waiting_ = 0;
  std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<SharedFetch>> open_;
};

}  // namespace structcache::server
