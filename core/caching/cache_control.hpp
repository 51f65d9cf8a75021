#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/http/fields.hpp"
#include "core/time.hpp"

namespace structcache::core {

// The directives of a request (RFC 9111 §5.2.1, RFC 5861).
struct RequestDirectives {
  static RequestDirectives of(const Fields& request);

  std::optional<Duration> max_age;
  std::optional<Duration> max_stale;
  std::optional<Duration> min_fresh;
  std::optional<Duration> stale_if_error;
  bool no_cache = false;
  bool no_store = false;
  bool no_transform = false;
  bool only_if_cached = false;
};

// The directives of a response (RFC 9111 §5.2.2, RFC 5861).
// Of a repeated time the first counts, and an invalid one is zero.
struct ResponseDirectives {
  static ResponseDirectives of(const Fields& response);

  std::optional<Duration> max_age;
  std::optional<Duration> s_maxage;
  std::optional<Duration> stale_while_revalidate;
  std::optional<Duration> stale_if_error;
  std::vector<std::string> no_cache_fields;  // of no-cache="A, B"
  bool no_cache = false;
  bool no_store = false;
  bool is_private = false;
  bool is_public = false;
  bool must_revalidate = false;
  bool proxy_revalidate = false;
  bool must_understand = false;
};

// Whole seconds, capped at 2^31 (RFC 9111 §1.2.2).
std::optional<Duration> parse_delta_seconds(std::string_view text);

}  // namespace structcache::core
