#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "server/upstream/connector.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

// One loop's idle connections, by origin.
class Pool {
 public:
  Pool(std::size_t max_idle, Duration idle_timeout, const Clock& clock)
      : max_idle_(max_idle), idle_timeout_(idle_timeout), clock_(clock) {}

  // The most recently used connection on which the origin has stayed quiet.
  std::optional<Link> take(std::string_view origin);
  void put(std::string_view origin, Link link);

  // Closes what has been idle for too long.
  void expire();

 private:
  struct Idle {
    Link link;
    Duration since;
  };

  void drop_oldest();

  std::size_t max_idle_;
  Duration idle_timeout_;
  const Clock& clock_;
  std::map<std::string, std::vector<Idle>, std::less<>> idle_;  // each oldest first
  std::size_t size_ = 0;
};

}  // namespace structcache::server
