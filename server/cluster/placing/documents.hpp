#pragma once

#include <deque>

#include "server/cluster/placing/page_tickets.hpp"
#include "server/cluster/placing/placement_state.hpp"
#include "server/cluster/protocol/page_messages.hpp"
#include "server/work/expiring_set.hpp"

namespace structcache::server {

// A node's part in placing documents: what it knows of their demand, the pages that it has offered,
// and those that it is to ask for. Safe to use from any thread.
class Documents {
 public:
  // Pages that a reply has offered, and that this node wants.
  struct Wish {
    OfferedPages offered;
    core::CacheKey key;
    core::Fields request;    // for the source
    core::VersionId id = 0;  // from before the query was passed on
    core::TimePoint asked;
    std::size_t document_bytes = 0;
    core::Claim claim;
  };

  Documents(const config::Settings& settings, TieredCache& cache, core::Engine& engine,
            std::shared_ptr<PlacementState> placement)
      : placement_(std::move(placement)),
        placer({settings.node, core::placement::mode_named(settings.cluster.placement).value(),
                core::cost_model_named(settings.cache.cost_model),
                settings.cache.dir.empty() ? nullptr : placement_.get()},
               cache.store(), engine),
        tickets(settings.limits.work_memory / work_memory_per_held_byte) {}

  void wish_for(Wish wish) {
    constexpr std::size_t max_wishes = 64;
    const std::scoped_lock lock(mutex_);
    if (wishes_.size() >= max_wishes || std::ranges::count(wishes_, wish.key, &Wish::key) > 0)
      return;
    wishes_.push_back(std::move(wish));
    doorbell.ring();
  }

  // It stays in the queue until it is done, so that its document is not asked for twice.
  std::optional<Wish> first_wish() const {
    const std::scoped_lock lock(mutex_);
    return wishes_.empty() ? std::nullopt : std::optional(wishes_.front());
  }

  void end_first_wish() {
    const std::scoped_lock lock(mutex_);
    wishes_.pop_front();
  }

 private:
  static constexpr std::size_t work_memory_per_held_byte = 32;

  const std::shared_ptr<PlacementState> placement_;
  mutable std::mutex mutex_;
  std::deque<Wish> wishes_;

 public:
  core::placement::DocumentPlacer placer;
  PageTickets tickets;
  ExpiringSet handed_on;  // the documents whose keeper no digest may show yet
  Doorbell doorbell;
};

}  // namespace structcache::server
