#include "core/simulation/trace/trace.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>

#include "core/simulation/trace/formats.hpp"
#include "core/simulation/trace/line_reader.hpp"

namespace structcache::core::simulation {
namespace {

// Requests of one instant keep the order of their lines.
void sort_by_time(std::vector<Request>& requests) {
  if (std::ranges::is_sorted(requests, {}, &Request::time)) return;
  std::vector<std::size_t> order(requests.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t line) { return std::pair(requests[line].time, line); });
  std::vector<Request> sorted(requests.size());
  std::ranges::transform(order, sorted.begin(), [&](std::size_t line) { return requests[line]; });
  requests = std::move(sorted);
}

class TraceBuilder {
 public:
  void read(const std::string& path) {
    LineReader lines(path);
    std::optional<LineParser> parse;
    while (const auto line = lines.next()) {
      if (is_blank(*line)) continue;
      if (!parse) {
        parse = csv_parser_for_header(*line);
        if (parse) continue;
        parse = log_parser_for(*line);
      }
      if (parse) {
        add((*parse)(*line), lines);
      } else if (lines.number() < longest_preamble) {
        skip("comes before the header or the first log entry", lines);
      } else {
        break;
      }
    }
    if (parse || lines.number() == 0) return;
    throw TraceError(
        fmt::format("{}: unknown format; use Common Log Format, Squid's native log, structcache's "
                    "JSON log, or CSV with a header such as time,client,object,size",
                    lines.name()));
  }

  Trace finish() {
    sort_by_time(trace_.workload.requests);
    std::ranges::sort(trace_.skipped, std::greater{}, &SkippedLines::count);
    return std::move(trace_);
  }

 private:
  static constexpr std::size_t longest_preamble = 100;

  // Spreadsheets write an empty row as bare delimiters.
  static bool is_blank(std::string_view line) {
    return line.find_first_not_of(" \t,;|\"") == std::string_view::npos;
  }

  void add(const ParsedLine& parsed, const LineReader& lines) {
    if (const auto* reason = std::get_if<SkipReason>(&parsed)) {
      skip(*reason, lines);
      return;
    }
    const auto& entry = std::get<LogEntry>(parsed);
    auto& requests = trace_.workload.requests;
    const auto client =
        clients_.try_emplace(entry.client, static_cast<std::uint32_t>(clients_.size()))
            .first->second;
    const auto time = entry.time.value_or(TimePoint(std::chrono::seconds(requests.size())));
    requests.push_back({time, client, object_of(entry)});
  }

  ObjectId object_of(const LogEntry& entry) {
    auto& sizes = trace_.workload.sizes;
    auto& by_size = objects_[entry.object];
    const auto near = by_size.lower_bound(entry.size - std::min(entry.size, entry.size_noise));
    if (near != by_size.end() && near->first <= entry.size + entry.size_noise) return near->second;
    sizes.push_back(entry.size);
    return by_size[entry.size] = static_cast<ObjectId>(sizes.size() - 1);
  }

  void skip(SkipReason reason, const LineReader& lines) {
    auto& skipped = trace_.skipped;
    if (const auto known = std::ranges::find(skipped, reason, &SkippedLines::reason);
        known != skipped.end()) {
      ++known->count;
    } else {
      skipped.push_back(
          {std::string(reason), 1, fmt::format("{}:{}", lines.name(), lines.number())});
    }
  }

  Trace trace_;
  std::unordered_map<std::string, std::uint32_t> clients_;
  std::unordered_map<std::string, std::map<std::size_t, ObjectId>> objects_;
};

}  // namespace

Trace read_trace(std::span<const std::string> paths) {
  TraceBuilder builder;
  for (const auto& path : paths) builder.read(path);
  auto trace = builder.finish();
  if (!trace.workload.requests.empty()) return trace;

  auto message = fmt::format("{}: no request to replay", fmt::join(paths, ", "));
  for (const auto& lines : trace.skipped) {
    message += fmt::format("; {} skipped, first {}: {}", lines.count, lines.first, lines.reason);
  }
  throw TraceError(message);
}

}  // namespace structcache::core::simulation
