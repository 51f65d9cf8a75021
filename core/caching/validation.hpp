#pragma once

// Conditional requests in both directions (RFC 9110 §13, RFC 9111 §4.3).

#include <optional>
#include <string_view>

#include "core/http/fields.hpp"
#include "core/time.hpp"

namespace structcache::core {

// `Last-Modified`, unless it lies after the response's `Date`: with such a date the origin would
// call every change up to then "not modified".
std::optional<TimePoint> trusted_last_modified(const Fields& response);

bool has_validator(const Fields& response);

// Whether a field makes a request conditional, and whether it makes it that or partial.
bool is_condition(std::string_view name);
bool is_condition_or_range(std::string_view name);

// Whether the request is to fail if the content has changed. Only the origin can say so for sure
// (RFC 9111 §4.3.2).
inline bool guards_against_change(const Fields& request) {
  return request.has("If-Match") || request.has("If-Unmodified-Since");
}

// Replaces the client's conditions with the question whether `stored` is still current.
void ask_if_modified(Fields& request, const Fields& stored);

// Whether a 304, or a reply to HEAD, is about the stored response (RFC 9111 §4.3.4, §4.3.5).
bool describes_same_content(const Fields& update, const Fields& stored);

// The stored fields, updated from a 304 (RFC 9111 §3.2).
Fields merge_update(const Fields& stored, const Fields& update);

enum class Precondition { passed, not_modified, failed };

// A GET or HEAD request's conditions, applied to a successful response (RFC 9110 §13.2.2).
Precondition evaluate_conditions(const Fields& request, const Fields& response);

// Whether `If-Range`, if there is one, lets the range apply (RFC 9110 §13.1.5).
bool range_applies(const Fields& request, const Fields& response);

}  // namespace structcache::core
