#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "server/work/clock.hpp"

namespace structcache::server {

// Holds requests back while this node may lack a purge that the others have confirmed.
//
// They confirm one without a node that has been silent for `cluster.peer_timeout`. So the gate is
// open only for half that time after each beat of the coordinator. A frozen node finds it shut on
// thawing, whichever of its threads runs first, and a late beat starts a round of catching up. The
// wall clock is used because it also runs while a machine sleeps. Safe to use from any thread.
class PurgeGate {
 public:
  using Round = std::uint64_t;

  bool is_open(const Clock& clock, Duration timeout) const {
    return is_recent(opened_at_.load(std::memory_order_acquire), clock.now(), timeout);
  }
  // Returns once it is open. Throws a Problem if the daemon stops first.
  Task<> pass(const Clock& clock, Duration timeout);

  // For a node that starts with nothing stored.
  void start_open(core::TimePoint now);
  // Outside a cluster nobody beats, and nobody may be left waiting.
  void set_in_force(bool is_in_force);

  // To be called several times per `timeout`. Gives the round that must now begin, if any. One that
  // has lasted for `timeout` is over.
  std::optional<Round> beat(core::TimePoint now, Duration timeout);
  bool is_under_way(Round round) const;
  // The next beat opens the gate, unless it is late itself.
  void finish(Round round);
  // The next beat starts another round.
  void abandon(Round round);

 private:
  static bool is_recent(core::TimePoint then, core::TimePoint now, Duration timeout) {
    return then <= now && now - then < timeout / 2;
  }

  std::atomic<core::TimePoint> opened_at_;

  mutable std::mutex mutex_;
  core::TimePoint last_beat_;
  Round round_ = 0;
  std::optional<core::TimePoint> behind_since_;  // while that round is under way
  bool is_in_force_ = true;
  WaitList waiting_;
};

}  // namespace structcache::server
