#pragma once

#include <mutex>
#include <unordered_map>

#include "server/cluster/protocol/messages.hpp"

namespace structcache::server {

// The changes to this node's contents that its neighbours have yet to hear of. They go out at once
// while that costs under a hundredth of the content that they tell of, and else in batches. Safe to
// use from any thread.
class DigestJournal {
 public:
  // Its updates are numbered from `now` on, and so follow those of any earlier run.
  explicit DigestJournal(core::TimePoint now) : sequence_(now.time_since_epoch().count() << 10) {}

  void note_added(core::ObjectKey object, std::size_t bytes);
  void note_removed(core::ObjectKey object);
  // For changes that are too many to list. Neighbours then ask for a whole digest.
  void note_upheaval();

  // Nothing if there is no change, or if it is to wait for more.
  std::optional<DigestUpdate> take_update(std::size_t neighbours, Duration now);
  // Of the last update.
  std::uint64_t sequence() const;

 private:
  static constexpr double max_credit = 256 << 10;

  void note(core::ObjectKey object, bool is_held, double credit);

  mutable std::mutex mutex_;
  std::unordered_map<core::ObjectKey, bool> changes_;
  std::uint64_t sequence_;
  double credit_ = max_credit;  // in bytes of messages
  std::optional<Duration> credited_until_;
};

}  // namespace structcache::server
