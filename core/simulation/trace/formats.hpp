#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "core/time.hpp"

namespace structcache::core::simulation {

struct LogEntry {
  std::optional<TimePoint> time;
  std::string client;
  std::string object;
  std::size_t size = 0;
  std::size_t size_noise = 0;  // by how much the sizes logged for one object may differ
};

// Says what is wrong with a line; always a literal.
using SkipReason = std::string_view;

using ParsedLine = std::variant<LogEntry, SkipReason>;
using LineParser = std::function<ParsedLine(std::string_view line)>;

// The parser for the rows below `line`, if that is a CSV header with an object and a size column.
std::optional<LineParser> csv_parser_for_header(std::string_view line);

// The parser for `line` and those after it, if it is in Common Log Format, Squid's native one or
// the daemon's JSON. What a collector has put in front of a line, such as a time, is ignored.
std::optional<LineParser> log_parser_for(std::string_view line);

}  // namespace structcache::core::simulation
