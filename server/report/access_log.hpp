#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "config/values/address.hpp"

namespace structcache::server {

struct AccessRecord {
  config::Address client;
  std::string_view method;
  std::string_view target;
  std::string_view xpath;  // from the header
  int status = 0;
  std::uint64_t bytes = 0;
  std::string_view cache;
  std::chrono::microseconds time{};
  std::string_view error;
};

// Writes a line of JSON for each request, through a thread of its own. If the file cannot keep up,
// lines are dropped and the loops go on.
class AccessLog {
 public:
  // `destination` is `stdout`, `off` or a file. Throws std::runtime_error.
  explicit AccessLog(const std::string& destination);
  ~AccessLog();

  bool is_on() const { return state_ != nullptr; }
  void write(const AccessRecord& record);
  // For the loop's tick: has what was written since the last call reach the file.
  void flush();

  std::uint64_t dropped_lines() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The target with any user name and password in it replaced by `***`.
std::string without_credentials(std::string_view target);

}  // namespace structcache::server
