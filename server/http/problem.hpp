#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "core/http/fields.hpp"

namespace structcache::server {

// A status, and its error type for `Proxy-Status` (RFC 9209 §2.3).
struct ProblemKind {
  bool operator==(const ProblemKind&) const = default;

  int status;
  std::string_view error;
};

namespace problems {
constexpr ProblemKind bad_request{400, "http_request_error"};
constexpr ProblemKind unauthorised{401, "http_request_denied"};
constexpr ProblemKind denied{403, "http_request_denied"};
constexpr ProblemKind address_denied{403, "destination_ip_prohibited"};
constexpr ProblemKind no_such_page{404, "destination_not_found"};
constexpr ProblemKind wrong_method{405, "http_request_error"};
constexpr ProblemKind needs_credentials{407, "http_request_denied"};
constexpr ProblemKind slow_client{408, "http_request_error"};
constexpr ProblemKind content_too_large{413, "http_request_error"};
constexpr ProblemKind target_too_long{414, "http_request_error"};
constexpr ProblemKind query_limit{422, "http_request_error"};
constexpr ProblemKind too_many_requests{429, "http_request_denied"};
constexpr ProblemKind head_too_large{431, "http_request_error"};
constexpr ProblemKind internal{500, "proxy_internal_error"};
constexpr ProblemKind unknown_coding{501, "http_request_error"};
constexpr ProblemKind unknown_name{502, "dns_error"};
constexpr ProblemKind refused{502, "connection_refused"};
constexpr ProblemKind unreachable{502, "destination_ip_unroutable"};
constexpr ProblemKind bad_certificate{502, "tls_certificate_error"};
constexpr ProblemKind tls_failure{502, "tls_protocol_error"};
constexpr ProblemKind connection_lost{502, "connection_terminated"};
constexpr ProblemKind bad_response{502, "http_protocol_error"};
constexpr ProblemKind cut_response{502, "http_response_incomplete"};
constexpr ProblemKind bad_document{502, "proxy_internal_response"};
constexpr ProblemKind document_limit{502, "http_response_body_size"};
constexpr ProblemKind overloaded{503, "connection_limit_reached"};
constexpr ProblemKind origin_busy{503, "destination_unavailable"};
constexpr ProblemKind connect_timeout{504, "connection_timeout"};
constexpr ProblemKind response_timeout{504, "http_response_timeout"};
constexpr ProblemKind not_cached{504, "proxy_internal_response"};
constexpr ProblemKind loop{508, "proxy_loop_detected"};
}  // namespace problems

constexpr bool is_timeout(ProblemKind kind) {
  return kind == problems::connect_timeout || kind == problems::response_timeout;
}

// Whether the next hop was tried, and gave no whole response.
constexpr bool is_broken_exchange(ProblemKind kind) {
  return is_timeout(kind) || kind == problems::refused || kind == problems::connection_lost ||
         kind == problems::cut_response;
}

// A request that ends in an error of the proxy's own. The message names the cause and what to do.
class Problem : public std::runtime_error {
 public:
  Problem(ProblemKind kind, const std::string& detail, core::Fields fields = {})
      : std::runtime_error(detail), kind_(kind), fields_(std::move(fields)) {}

  ProblemKind kind() const { return kind_; }
  // What the reply needs besides the usual fields.
  const core::Fields& fields() const { return fields_; }

 private:
  ProblemKind kind_;
  core::Fields fields_;
};

inline Problem overload(const std::string& cause) {
  return {problems::overloaded, cause + " Try again shortly.", {{"Retry-After", "1"}}};
}

}  // namespace structcache::server
