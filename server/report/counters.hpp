#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <string_view>

#include "server/report/latency.hpp"
#include "server/report/tally.hpp"

namespace structcache::server {

enum class Counter {
  requests,
  hits,
  derived_hits,
  forwarded,
  collapsed,
  problems,
  client_bytes,
  origin_requests,
  origin_bytes,
  peer_requests,
  peer_bytes,
  disk_hits,
  failovers,
  bytes_saved,
  origin_bytes_saved,
  client_requests,
  cluster_hits,
};

struct CounterEntry {
  Counter counter;
  std::string_view name;
  std::string_view help;
};

// `/api/stats` and `/metrics` follow from this table.
constexpr auto counter_table = std::to_array<CounterEntry>({
    {Counter::requests, "requests", "Requests that the proxy has finished with."},
    {Counter::hits, "hits", "Requests answered without asking upstream."},
    {Counter::derived_hits, "derived_hits", "Hits that were computed from other cached content."},
    {Counter::forwarded, "forwarded", "Requests for which upstream was asked."},
    {Counter::collapsed, "collapsed", "Requests that another client's fetch served."},
    {Counter::problems, "problems", "Requests that ended in an error of the proxy's own."},
    {Counter::client_bytes, "client_bytes", "Bytes of content sent to clients."},
    {Counter::origin_requests, "origin_requests", "Requests sent to origins."},
    {Counter::origin_bytes, "origin_bytes", "Bytes of content received from origins."},
    {Counter::peer_requests, "peer_requests", "Requests for content sent to cluster peers."},
    {Counter::peer_bytes, "peer_bytes", "Bytes of content received from cluster peers."},
    {Counter::disk_hits, "disk_hits", "Responses that were found on disk."},
    {Counter::failovers, "failovers", "Requests that skipped a peer."},
    {Counter::bytes_saved, "bytes_saved",
     "Bytes by which XPath answers were smaller than their documents."},
    {Counter::origin_bytes_saved, "origin_bytes_saved",
     "Bytes of content that were not fetched, thanks to hits, validations and shared fetches."},
    {Counter::client_requests, "client_requests", "Requests that came from no cluster peer."},
    {Counter::cluster_hits, "cluster_hits",
     "Client requests that were hits here or at a peer, and so reached no origin."},
});

// In the order of `Counter`.
constexpr auto counter_names = [] {
  std::array<std::string_view, counter_table.size()> names;
  for (const auto& entry : counter_table) {
    names.at(static_cast<std::size_t>(entry.counter)) = entry.name;
  }
  return names;
}();

// One loop's counts. Only that loop adds; any thread may read.
class Counters {
 public:
  static constexpr int status_classes = 5;

  void add(Counter counter, std::uint64_t amount = 1) {
    counts_.at(static_cast<std::size_t>(counter)).add(amount);
  }

  // Notes how a request ended, and how long it took.
  void observe(const Outcome& outcome, int status, std::chrono::microseconds time) {
    latencies_.at(static_cast<std::size_t>(cache_result_of(outcome))).observe(time);
    replies_.at(class_index(status / 100)).add(1);
  }

  // Notes what a finished request did not have to fetch: its reply, or its answer's document.
  void count_spared_fetch(const Outcome& outcome, std::uint64_t bytes_sent) {
    if (!outcome.is_hit() && !outcome.collapsed && outcome.forward_status != 304) return;
    add(Counter::origin_bytes_saved,
        outcome.document_size > 0 ? outcome.document_size : bytes_sent);
  }

  std::uint64_t at(std::size_t index) const { return counts_.at(index).value(); }
  const Latencies& latencies(CacheResult result) const {
    return latencies_.at(static_cast<std::size_t>(result));
  }
  // How many replies had a status with this first digit.
  std::uint64_t replies(int status_class) const {
    return replies_.at(class_index(status_class)).value();
  }

 private:
  // An origin may send a status above 599, which counts as a server error (RFC 9110 §15).
  static std::size_t class_index(int status_class) {
    return static_cast<std::size_t>(std::clamp(status_class, 1, status_classes) - 1);
  }

  std::array<Tally, counter_table.size()> counts_;
  std::array<Latencies, cache_result_names.size()> latencies_;
  std::array<Tally, status_classes> replies_;
};

}  // namespace structcache::server
