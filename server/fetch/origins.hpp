#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>

#include "server/upstream/request.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

// How each origin has been doing lately, and what it has asked for. It remembers a bounded number.
// Safe to use from any loop.
class Origins {
 public:
  // A right that lasts until it is destroyed.
  using Permit = std::shared_ptr<void>;

  static constexpr Duration longest_pause = std::chrono::hours(1);
  static constexpr std::size_t max_shielded_fetches = 4;

  explicit Origins(const Clock& clock) : clock_(clock) {}

  // An origin is down once it has timed out twice in a row.
  void note_timeout(std::string_view origin);
  void note_sign_of_life(std::string_view origin);
  bool is_down(std::string_view origin) const;

  // Null while another probe of that origin is under way.
  Permit begin_probe(std::string_view origin);

  // For `Retry-After`. What an origin says to one user's credentials holds only for those.
  void pause(const Request& request, Duration time);
  Duration pause_left(const Request& request) const;

  // Waits until fewer than `max_shielded_fetches` run. Those that a client waits for go first.
  Task<Permit> take_turn(std::string origin, bool is_awaited);

 private:
  struct Health {
    int timeouts = 0;
    Duration last_timeout{};
    Duration paused_until{};
    bool is_probed = false;
  };

  struct Turns {
    std::size_t running = 0;
    std::deque<Wakeup> awaited;
    std::deque<Wakeup> background;
  };

  void end_turn(const std::string& origin);

  // These need the lock.
  Health& health_of(std::string_view key);
  bool is_news(const Health& health) const;

  const Clock& clock_;
  std::atomic<bool> has_health_ = false;  // spares the lock while all is well
  mutable std::mutex mutex_;
  std::map<std::string, Health, std::less<>> health_;
  std::map<std::string, Turns> turns_;
};

}  // namespace structcache::server
