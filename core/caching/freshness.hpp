#pragma once

#include <optional>

#include "core/caching/cache_control.hpp"
#include "core/http/message.hpp"
#include "core/time.hpp"

namespace structcache::core {

// What the operator says about a URL.
struct CacheRule {
  std::optional<Duration> lifetime;  // where the origin gives none
  bool always_revalidate = false;
  bool bypass = false;
};

// When a request left, and when the head of its response arrived.
struct RoundTrip {
  TimePoint sent;
  TimePoint received;
};

// How long a response may be used, worked out once when it arrives (RFC 9111 §4.2).
struct Freshness {
  static Freshness of(const ResponseHead& response, RoundTrip trip, const CacheRule& rule);

  Duration age(TimePoint now) const {
    return initial_age + std::max(now - received, Duration::zero());
  }

  // Negative once the response is stale.
  Duration time_to_live(TimePoint now) const { return lifetime - age(now); }

  TimePoint received;
  Duration initial_age{};
  Duration lifetime{};
  Duration stale_while_revalidate{};
  std::optional<Duration> stale_if_error;
  bool never_stale = false;
};

// Whether a stored response may answer a request (RFC 9111 §4.2.4, §5.2.1; RFC 5861 §3).
enum class Reuse {
  yes,
  while_revalidating,  // yes, and refresh it in the background
  stale,               // not before validation
  refused_by_request,  // fresh, but the client wants validation
};

Reuse judge_reuse(const Freshness& stored, const RequestDirectives& request, TimePoint now);

// Whether a stored response may stand in for a failed fetch (RFC 5861 §4). `grace` is how long past
// its lifetime it may do so when neither side has said.
bool may_replace_error(const Freshness& stored, const RequestDirectives& request, Duration grace,
                       TimePoint now);

// How long `Retry-After` asks to wait (RFC 9110 §10.2.3); zero if it is absent or invalid.
Duration retry_after(const Fields& response, TimePoint now);

// Whether the origin itself gave a lifetime (RFC 9111 §4.2.1).
bool has_explicit_lifetime(const Fields& response, const ResponseDirectives& directives);

// Whether the status may be cached without an explicit lifetime (RFC 9110 §15.1).
bool is_cacheable_by_default(int status);

}  // namespace structcache::core
