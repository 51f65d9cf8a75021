#include "core/http/credentials.hpp"

#include "core/http/syntax.hpp"

namespace structcache::core {

bool may_hold_credentials(std::string_view field_name) {
  return !is_one_of(field_name, {"Accept", "Accept-Charset", "Accept-Encoding", "Accept-Language",
                                 "Cache-Control", "CDN-Loop", "DNT", "Origin", "Pragma", "Priority",
                                 "Range", "Upgrade-Insecure-Requests", "User-Agent", "Via"}) &&
         !istarts_with(field_name, "If-") && !istarts_with(field_name, "Sec-");
}

std::string credentials_of(const Fields& request) {
  Fields credentials;
  credentials.add_if(request, [](std::string_view name) {
    // These may be confidential, but differ from one request of a user to the next.
    return may_hold_credentials(name) && !istarts_with(name, "X-Forwarded-") &&
           !is_one_of(name, {"Forwarded", "Referer", "Traceparent", "X-Real-IP", "X-Request-ID"});
  });
  return std::string(credentials.block());
}

bool keeps_credentials(const Url& from, const Url& to) {
  return to.origin() == from.origin() || (to.is_https() && to.authority() == from.authority());
}

}  // namespace structcache::core
