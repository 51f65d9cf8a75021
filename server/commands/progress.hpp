#pragma once

#include <cstdint>
#include <optional>

#include "server/net/clock.hpp"

namespace structcache::server {

// One line on standard error that says how much of a large input has been read, and is wiped at the
// end. It shows only on a terminal.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  ~Progress() { wipe(); }

  void note(std::uint64_t bytes, std::optional<std::uint64_t> length);
  void wipe();

 private:
  const bool is_terminal_;
  std::optional<Stopwatch> since_shown_;
};

}  // namespace structcache::server
