#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/time.hpp"

namespace structcache::server {

// Why a request went upstream (RFC 9211 §2.2).
enum class Forward { bypass, method, uri_miss, vary_miss, miss, request, stale, partial };

struct Provenance;

// What the cache did for one request, over all the fetches that it took. `Cache-Status`, the access
// log and the counters all follow from it.
struct Outcome {
  // The first reason counts.
  void note_forward(Forward reason) { forward = forward.value_or(reason); }

  bool is_hit() const { return used_store && !forward; }
  // `hit`, `derived`, a reason for forwarding, or `local` for a reply that involved neither.
  std::string_view word() const;
  // This node's member of `Cache-Status`.
  std::string cache_status(std::string_view node) const;

  std::optional<Forward> forward;
  int forward_status = 0;
  std::optional<core::Duration> time_to_live;
  bool used_store = false;
  bool derived = false;  // the answer was computed, not found
  bool stored = false;
  bool collapsed = false;  // another client's fetch served it
  bool used_disk = false;
  bool was_hit_at_peer = false;
  core::Duration age{};             // of what came from the store
  std::string peer;                 // the node that was asked, if any
  std::uint64_t document_size = 0;  // behind an answer; 0 if it is not known
  std::uint64_t answer_size = 0;
  Provenance* provenance = nullptr;  // to be filled in, if a peer asks
};

}  // namespace structcache::server
