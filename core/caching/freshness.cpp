#include "core/caching/freshness.hpp"

#include <algorithm>
#include <array>

#include "core/caching/validation.hpp"
#include "core/http/date.hpp"

namespace structcache::core {
namespace {

constexpr Duration longest_heuristic_lifetime = std::chrono::days(1);
// Such a redirect seldom comes with a date to judge by, and a mistaken one should soon be gone.
constexpr Duration permanent_redirect_lifetime = std::chrono::minutes(5);

// RFC 9111 §4.2.3. Dates count whole seconds, so the arrival is rounded down to match.
Duration age_on_arrival(const Fields& response, TimePoint date, RoundTrip trip) {
  const auto ages = response.list("Age");
  const auto stated = ages.empty() ? std::nullopt : parse_delta_seconds(ages.front());
  const Duration apparent = std::chrono::floor<std::chrono::seconds>(trip.received) - date;
  const auto corrected = stated.value_or(Duration::zero()) + (trip.received - trip.sent);
  return std::max({Duration::zero(), apparent, corrected});
}

// RFC 9111 §4.2.1 and §4.2.2.
Duration lifetime_of(const ResponseHead& response, const ResponseDirectives& directives,
                     TimePoint date, const CacheRule& rule) {
  if (directives.no_cache || rule.always_revalidate) return {};
  if (directives.s_maxage) return *directives.s_maxage;
  if (directives.max_age) return *directives.max_age;
  if (response.fields.has("Expires")) {
    return std::max(date_field(response.fields, "Expires").value_or(date) - date, Duration::zero());
  }
  if (!is_cacheable_by_default(response.status) && !directives.is_public) return {};
  if (rule.lifetime) return *rule.lifetime;
  if (response.status == 301 || response.status == 308) return permanent_redirect_lifetime;
  const auto unchanged_for = date - trusted_last_modified(response.fields).value_or(date);
  return std::clamp(unchanged_for / 10, Duration::zero(), longest_heuristic_lifetime);
}

bool demands_newer(const Freshness& stored, const RequestDirectives& request, TimePoint now) {
  return request.no_cache || (request.max_age && stored.age(now) >= *request.max_age) ||
         (request.min_fresh && stored.time_to_live(now) < *request.min_fresh);
}

}  // namespace

Freshness Freshness::of(const ResponseHead& response, RoundTrip trip, const CacheRule& rule) {
  const auto directives = ResponseDirectives::of(response.fields);
  const auto date = date_field(response.fields, "Date")
                        .value_or(std::chrono::floor<std::chrono::seconds>(trip.received));
  return {
      .received = trip.received,
      .initial_age = age_on_arrival(response.fields, date, trip),
      .lifetime = lifetime_of(response, directives, date, rule),
      .stale_while_revalidate = directives.stale_while_revalidate.value_or(Duration::zero()),
      .stale_if_error = directives.stale_if_error,
      .never_stale = directives.no_cache || directives.must_revalidate ||
                     directives.proxy_revalidate || directives.s_maxage || rule.always_revalidate,
  };
}

Reuse judge_reuse(const Freshness& stored, const RequestDirectives& request, TimePoint now) {
  const auto staleness = -stored.time_to_live(now);
  const bool refused = demands_newer(stored, request, now);
  if (staleness < Duration::zero()) return refused ? Reuse::refused_by_request : Reuse::yes;
  if (refused || stored.never_stale) return Reuse::stale;
  if (request.max_stale) return staleness <= *request.max_stale ? Reuse::yes : Reuse::stale;
  // A client that sends max-age without max-stale wants nothing stale.
  const bool in_window = staleness < stored.stale_while_revalidate && !request.max_age;
  return in_window ? Reuse::while_revalidating : Reuse::stale;
}

bool may_replace_error(const Freshness& stored, const RequestDirectives& request, Duration grace,
                       TimePoint now) {
  if (stored.never_stale) return false;
  const auto staleness = -stored.time_to_live(now);
  if (request.stale_if_error) return staleness < *request.stale_if_error;
  if (demands_newer(stored, request, now)) return false;
  if (stored.stale_if_error) return staleness < *stored.stale_if_error;
  // A response that was never fresh was not meant to be used unchecked.
  return stored.lifetime > stored.initial_age && !request.max_age && staleness < grace;
}

Duration retry_after(const Fields& response, TimePoint now) {
  if (const auto seconds = parse_delta_seconds(response.get("Retry-After").value_or("")))
    return *seconds;
  // The origin's clock may be wrong, so its two dates are compared.
  const auto date = date_field(response, "Date").value_or(now);
  return std::max(date_field(response, "Retry-After").value_or(date) - date, Duration::zero());
}

bool has_explicit_lifetime(const Fields& response, const ResponseDirectives& directives) {
  return directives.s_maxage || directives.max_age || response.has("Expires");
}

bool is_cacheable_by_default(int status) {
  constexpr std::array statuses = {200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501};
  return std::ranges::find(statuses, status) != statuses.end();
}

}  // namespace structcache::core
