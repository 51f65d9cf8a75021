#include "server/cluster/purge_gate.hpp"

#include "server/http/problem.hpp"
#include "server/net/loop.hpp"

namespace structcache::server {

// A wait has no limit of its own, which would run out just when the node thaws again.
Task<> PurgeGate::pass(const Clock& clock, Duration timeout) {
  constexpr Duration between_looks_for_a_stop{200};
  while (true) {
    std::optional<Wakeup> opened;
    {
      const std::scoped_lock lock(mutex_);
      if (!is_in_force_ || is_open(clock, timeout)) co_return;
      opened = waiting_.add();
    }
    for (bool is_woken = false; !is_woken;) {
      if (Loop::current().is_stopping()) throw overload("The proxy is stopping.");
      is_woken = co_await clock.wait(*opened, between_looks_for_a_stop);
    }
  }
}

void PurgeGate::start_open(core::TimePoint now) {
  const std::scoped_lock lock(mutex_);
  opened_at_ = last_beat_ = now;
}

void PurgeGate::set_in_force(bool is_in_force) {
  const std::scoped_lock lock(mutex_);
  is_in_force_ = is_in_force;
  waiting_.wake_all();
}

std::optional<PurgeGate::Round> PurgeGate::beat(core::TimePoint now, Duration timeout) {
  const std::scoped_lock lock(mutex_);
  if (!is_recent(std::exchange(last_beat_, now), now, timeout)) {
    opened_at_ = core::TimePoint();
    behind_since_ = now;
    return ++round_;
  }
  if (behind_since_ && now - *behind_since_ < timeout) return std::nullopt;
  behind_since_.reset();
  opened_at_ = now;
  waiting_.wake_all();
  return std::nullopt;
}

bool PurgeGate::is_under_way(Round round) const {
  const std::scoped_lock lock(mutex_);
  return round == round_ && behind_since_;
}

void PurgeGate::finish(Round round) {
  const std::scoped_lock lock(mutex_);
  if (round == round_) behind_since_.reset();
}

void PurgeGate::abandon(Round round) {
  const std::scoped_lock lock(mutex_);
  if (round == round_ && behind_since_) last_beat_ = {};
}

}  // namespace structcache::server
