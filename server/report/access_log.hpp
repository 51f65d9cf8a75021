#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "server/report/access_record.hpp"

namespace structcache::server {

// Writes a line for each request, through a thread of its own. If the file cannot keep up, lines
// are dropped and the loops go on. Safe to use from any thread.
class AccessLog {
 public:
  // `destination` is `stdout`, `stderr`, `off` or a file; `format` is `json` or `squid`. Throws
  // std::runtime_error.
  explicit AccessLog(const std::string& destination, std::string_view format = "json");
  ~AccessLog();

  // Lines written so far still go to the old destination. If this throws, so do later ones.
  void reopen(const std::string& destination, std::string_view format);

  bool is_on() const { return is_on_.load(std::memory_order_relaxed); }
  void write(const AccessRecord& record);
  // For the loop's tick: has what was written since the last call reach the file.
  void flush();

  std::uint64_t dropped_lines() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  std::atomic<bool> is_on_ = false;
};

}  // namespace structcache::server
