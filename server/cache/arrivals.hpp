#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "server/cache/body.hpp"
#include "server/cache/placement.hpp"

namespace structcache::server {

class Arrivals;

// How a response is to be kept.
struct Terms {
  KeepAdvice advice;
  std::shared_ptr<Placement> placement;  // may be null
  bool is_opportunistic = false;         // its body, as the engine keeps what matters of it
};

// A response whose body is in use outside the store: on its way in, or read from disk. Requests can
// find it for as long as anyone holds it.
class Arrival : public std::enable_shared_from_this<Arrival> {
 public:
  struct State {
    core::VersionHandle version;  // null if the response is not to be stored
    double cost = 1;
    std::uint64_t digest = 0;
    bool has_landed = false;    // a download has ended, so the digest is known
    bool is_approved = true;    // it is committed whenever a download lands
    bool is_outdated = false;   // purged or replaced
    std::weak_ptr<void> parse;  // that reads the body as it comes, for all queries
  };

  Arrival(std::shared_ptr<Arrivals> register_of_all, core::CacheKey its_key,
          core::Fields its_request, core::VersionId its_id, std::shared_ptr<Body> its_body,
          Terms its_terms, State state);
  Arrival(const Arrival&) = delete;
  ~Arrival();

  State state() const;

  // Runs under the lock that orders it with purges, and gives the state as it leaves it.
  State change(const std::function<void(State&)>& action);

  void set_findable(bool is_findable);

  const core::CacheKey key;
  const core::Fields request;
  const core::VersionId id;
  const std::shared_ptr<Body> body;  // null if the content passes unstored
  const Terms terms;

 private:
  friend class Arrivals;

  const std::shared_ptr<Arrivals> all_;
  State state_;
  bool is_findable_ = false;
  std::multimap<std::string_view, Arrival*>::iterator place_;
};

// All arrivals. Safe to use from any thread.
class Arrivals {
 public:
  // The newest that may be stored, and matches `request`.
  std::shared_ptr<Arrival> find(core::KeyView key, const core::Fields& request);

  void refresh(core::KeyView key, const core::VersionHandle& version);

  // Outdates those that match `request` and are older than the fetch `id`.
  void supersede(core::KeyView key, const core::Fields& request, core::VersionId id);
  void outdate(const core::Purge& purge);

 private:
  friend class Arrival;

  template <typename Visit>
  void for_key(core::KeyView key, Visit visit);

  std::mutex mutex_;
  std::multimap<std::string_view, Arrival*> by_key_;
};

}  // namespace structcache::server
