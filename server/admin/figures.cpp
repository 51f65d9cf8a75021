#include "server/admin/figures.hpp"

#include <variant>

#include <fmt/format.h>

namespace structcache::server {
namespace {

using LoopCounters = std::vector<const Counters*>;

struct Figure {
  enum class Kind { counter, gauge };

  std::string value_text() const {
    return std::visit([](auto number) { return fmt::to_string(number); }, value);
  }

  std::string_view name;
  Kind kind;
  std::variant<std::uint64_t, double> value;
  std::string_view help;
};

template <typename Read>
std::uint64_t sum_over(const LoopCounters& loops, Read read) {
  std::uint64_t sum = 0;
  for (const auto* counters : loops) sum += read(*counters);
  return sum;
}

std::vector<Figure> figures_of(const Overseen& daemon) {
  using enum Figure::Kind;
  const auto loops = daemon.counters();
  const auto state = daemon.state();
  auto& cache = state->cache;
  const auto store = cache.store().stats();
  const auto disk_if_any = cache.disk_stats();
  const auto disk = disk_if_any.value_or(DiskStats());

  std::vector<Figure> figures = {
      {"connections", gauge, daemon.connections(), "Open connections of clients."},
      {"waiting_for_fetch", gauge, state->fetches.coalescer.waiting(),
       "Requests that wait for another client's fetch."},
      {"cache_bytes", gauge, store.bytes, "Memory that the cache takes."},
      {"cache_capacity_bytes", gauge, state->settings.cache.size, "Memory that it may take."},
      {"cache_entries", gauge, store.components, "Bodies, trees, parts and answers in memory."},
      {"evictions", counter, store.evictions, "Entries evicted from memory."},
      {"parses", counter, state->queries.parse_count.load(), "Documents that were parsed."},
      {"work_bytes", gauge, cache.work_memory().taken(),
       "Memory that content outside the cache takes, such as downloads."},
      {"dropped_log_lines", counter, state->access_log.dropped_lines(),
       "Lines that the access log could not keep up with."},
      {"disk_bytes", gauge, disk.bytes, "Room that the cache takes on disk."},
      {"disk_capacity_bytes", gauge, disk_if_any ? state->settings.cache.disk_size : 0,
       "Room that it may take on disk."},
      {"disk_entries", gauge, disk.entries, "Responses on disk."},
      {"disk_page_files", gauge, disk.page_files, "Documents whose pages are on disk."},
      {"disk_evictions", counter, disk.evictions, "Responses evicted from disk."},
      {"disk_damaged", counter, disk.damaged, "Responses on disk that failed their checksum."},
      {"disk_failed_writes", counter, disk.failed_writes, "Writes that the disk refused."},
      {"disk_dropped_writes", counter, disk.dropped_writes,
       "Writes that the disk could not keep up with."},
      {"coordination_bytes", counter, state->coordination_bytes(),
       "Bytes that this node spent on coordinating with its cluster."},
      {"documents_taken", counter, state->cluster_memory().documents_taken.load(),
       "Documents whose pages this node has taken from a peer."},
      {"fetch_cost", counter, state->fetch_cost(),
       "The sum of the link costs that this node's fetches crossed."},
  };
  auto next = figures.begin();
  for (const auto& entry : counter_table) {
    const auto index = static_cast<std::size_t>(entry.counter);
    auto sum = sum_over(loops, [index](const Counters& loop) { return loop.at(index); });
    if (entry.counter == Counter::peer_bytes) sum += state->cluster_memory().content_in_messages;
    next = figures.insert(next, {entry.name, counter, sum, entry.help}) + 1;
  }
  return figures;
}

std::string metric_heading(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
}

std::string replies_metric(const LoopCounters& loops) {
  constexpr std::string_view name = "structcache_replies_total";
  auto text = metric_heading(name, "counter", "Replies, by the class of their status.");
  for (int digit = 1; digit <= Counters::status_classes; ++digit) {
    const auto sum = sum_over(loops, [digit](const Counters& loop) { return loop.replies(digit); });
    text += fmt::format("{}{{status=\"{}xx\"}} {}\n", name, digit, sum);
  }
  return text;
}

std::string key_metrics(const Keys* keys) {
  if (!keys) return {};
  std::string text;
  const auto add = [&](std::string_view name, auto count, std::string_view help) {
    text += metric_heading(name, "counter", help);
    for (const auto& [digest, grant] : keys->grants())
      text += fmt::format("{}{{key=\"{}\"}} {}\n", name, grant.name, (*grant.usage.*count).load());
  };
  add("structcache_key_queries_total", &Grant::Usage::queries,
      "Queries that came with each key; a batch counts as all that it holds.");
  add("structcache_key_limited_total", &Grant::Usage::limited,
      "Queries that were refused for being past the key's rate.");
  return text;
}

std::string latency_metric(const LoopCounters& loops) {
  constexpr std::string_view name = "structcache_request_duration_seconds";
  constexpr auto& bounds = Latencies::bounds_in_microseconds;
  const auto seconds = [](auto microseconds) { return static_cast<double>(microseconds) / 1e6; };
  auto text = metric_heading(name, "histogram",
                             "Time from a request to its reply's end, by what the cache did.");
  for (std::size_t index = 0; index < cache_result_names.size(); ++index) {
    const auto result = static_cast<CacheResult>(index);
    const auto label = fmt::format("cache=\"{}\"", cache_result_names.at(index));
    std::uint64_t count = 0;
    for (std::size_t bucket = 0; bucket <= bounds.size(); ++bucket) {
      count += sum_over(loops, [&](const Counters& loop) {
        return loop.latencies(result).buckets.at(bucket).value();
      });
      const auto bound =
          bucket < bounds.size() ? fmt::to_string(seconds(bounds.at(bucket))) : "+Inf";
      text += fmt::format("{}_bucket{{{},le=\"{}\"}} {}\n", name, label, bound, count);
    }
    const auto sum = sum_over(
        loops, [&](const Counters& loop) { return loop.latencies(result).microseconds.value(); });
    text +=
        fmt::format("{0}_sum{{{1}}} {2}\n{0}_count{{{1}}} {3}\n", name, label, seconds(sum), count);
  }
  return text;
}

}  // namespace

std::string figures_as_json(const Overseen& daemon) {
  std::vector<std::string> members;
  for (const auto& figure : figures_of(daemon)) {
    members.push_back(fmt::format("\"{}\": {}", figure.name, figure.value_text()));
  }
  return fmt::format("{{{}}}\n", fmt::join(members, ", "));
}

std::string figures_as_metrics(const Overseen& daemon) {
  auto text = metric_heading("structcache_build_info", "gauge", "The version that is running.") +
              "structcache_build_info{version=\"" STRUCTCACHE_VERSION "\"} 1\n";
  for (const auto& figure : figures_of(daemon)) {
    const bool is_counter = figure.kind == Figure::Kind::counter;
    const auto name = fmt::format("structcache_{}{}", figure.name, is_counter ? "_total" : "");
    text += metric_heading(name, is_counter ? "counter" : "gauge", figure.help);
    text += fmt::format("{} {}\n", name, figure.value_text());
  }
  const auto loops = daemon.counters();
  return text + replies_metric(loops) + latency_metric(loops) +
         key_metrics(daemon.state()->api.keys.get());
}

}  // namespace structcache::server
