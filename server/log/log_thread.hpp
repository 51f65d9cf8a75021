#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>

namespace spdlog {
class logger;
namespace details {
class thread_pool;  // NOLINT(readability-identifier-naming): spdlog's name
}
}  // namespace spdlog

namespace structcache::server {

// Writes the lines of some loggers in order, so that no reader can stall those who log. When too
// many lines wait, the oldest are dropped.
class LogThread {
 public:
  explicit LogThread(std::size_t max_waiting_lines);
  LogThread(const LogThread&) = delete;
  // Waits for the last lines, but not for a reader that has stopped reading.
  ~LogThread();

  // `destination` is `stdout`, `stderr` or a file; `pattern` is spdlog's. Throws std::system_error.
  std::shared_ptr<spdlog::logger> open(const std::string& destination, const std::string& pattern);

  std::size_t dropped_lines() const;

 private:
  std::shared_ptr<spdlog::details::thread_pool> pool_;
  // When the write to a pipe, socket or terminal that is under way began; the largest time if none.
  std::shared_ptr<std::atomic<std::chrono::steady_clock::time_point>> waits_for_reader_since_;
};

}  // namespace structcache::server
