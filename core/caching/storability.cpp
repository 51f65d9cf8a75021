#include "core/caching/storability.hpp"

#include "core/caching/validation.hpp"
#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

// The status codes of RFC 9110 §15.
bool is_understood(int status) {
  return (status >= 200 && status <= 206) || (status >= 300 && status <= 308 && status != 306) ||
         (status >= 400 && status <= 417) || status == 421 || status == 422 || status == 426 ||
         (status >= 500 && status <= 505);
}

// These answer the conditions or framing of one request, not the URL.
bool answers_one_request(int status) {
  return status < 200 || status == 206 || status == 304 || status == 401 || status == 407 ||
         status == 408 || status == 412 || status == 416 || status == 417 || status == 429 ||
         status == 431;
}

bool withholds(const ResponseDirectives& directives, std::string_view name) {
  return std::ranges::any_of(directives.no_cache_fields,
                             [&](const auto& other) { return iequals(name, other); });
}

// RFC 9111 lets a cache ignore cookies. But a page that comes with one is often personal, and its
// origin often forgets to say so.
bool cookies_forbid(const Fields& request, const Fields& response,
                    const ResponseDirectives& directives, const Freshness& freshness) {
  if (directives.is_public || directives.s_maxage) return false;
  if (response.has("Set-Cookie") && !withholds(directives, "Set-Cookie")) return true;
  // `max-age=0` does not invite sharing, yet another client's `max-stale` would get the page.
  const bool invites_reuse =
      has_explicit_lifetime(response, directives) && freshness.lifetime > Duration::zero();
  return request.has("Cookie") && !invites_reuse && !response.lists("Vary", "Cookie");
}

bool can_be_reused(const ResponseHead& response, const ResponseDirectives& directives,
                   const Freshness& freshness) {
  if (!is_cacheable_by_default(response.status) && !directives.is_public &&
      !has_explicit_lifetime(response.fields, directives)) {
    return false;
  }
  return freshness.lifetime > Duration::zero() || has_validator(response.fields) ||
         directives.stale_while_revalidate || directives.stale_if_error;
}

}  // namespace

Storability judge_storability(const Fields& request, const ResponseHead& response,
                              const Freshness& freshness) {
  using enum Storability;
  const auto directives = ResponseDirectives::of(response.fields);
  if (answers_one_request(response.status)) return unfit_status;
  if (directives.must_understand && !is_understood(response.status)) return unfit_status;
  if (directives.no_store && !directives.must_understand) return no_store;
  if (RequestDirectives::of(request).no_store) return no_store;
  if (directives.is_private) return marked_private;
  if (request.has("Authorization") && !directives.is_public && !directives.s_maxage &&
      !directives.must_revalidate) {
    return authorized;
  }
  if (cookies_forbid(request, response.fields, directives, freshness)) return has_cookie;
  if (response.fields.lists("Vary", "*")) return varies_on_all;
  if (is_event_stream(response.fields)) return endless;
  return can_be_reused(response, directives, freshness) ? storable : never_reusable;
}

bool forbids_sharing(const Fields& response) {
  const auto directives = ResponseDirectives::of(response);
  return directives.is_private || (directives.no_store && !directives.must_understand);
}

Fields shareable_fields(const Fields& response) {
  const auto directives = ResponseDirectives::of(response);
  Fields shareable;
  shareable.reserve(response.block().size());
  shareable.add_if(response, [&](std::string_view name) {
    // Age and the two status fields describe one trip, not the response. The fields that the cache
    // itself needs stay, whatever no-cache names.
    return !is_one_of(name, {"Set-Cookie", "Set-Cookie2", "Authentication-Info", "Age",
                             "Cache-Status", "Proxy-Status"}) &&
           (!withholds(directives, name) ||
            is_one_of(name, {"Cache-Control", "Content-Encoding", "Vary"}));
  });
  shareable.shrink_to_fit();
  return shareable;
}

bool is_event_stream(const Fields& response) {
  return is_one_of(media_type(response), {"text/event-stream", "multipart/x-mixed-replace"});
}

}  // namespace structcache::core
