#pragma once

#include "config/settings.hpp"
#include "core/http/url.hpp"
#include "server/http/reply.hpp"

namespace structcache::server {

// The gateway shows every site under one web origin, the proxy's own. So nothing may pass that a
// browser ties to an origin.
class Gateway {
 public:
  explicit Gateway(const config::Settings::Gateway& settings)
      : cors_origins_(settings.cors_origins) {}

  // The reply to a CORS preflight, which is the gateway's to give; nothing for other requests.
  std::optional<Reply> answer_preflight(const core::RequestHead& request) const;

  // Under this prefix the gateway passes no credentials. A client that is redirected within the
  // gateway cannot see that it has left one site for another, and sends them again.
  static constexpr std::string_view anonymous_prefix = "/anonymous";

  static void prepare_request(core::Fields& fields, bool is_anonymous);
  // Makes `Location` and `Content-Location` in a reply from `url` lead back into the gateway.
  static void keep_inside(core::Fields& reply, const core::Fields& request, const core::Url& url,
                          bool is_anonymous);
  // For every reply, errors included.
  void finish_reply(core::Fields& reply, const core::Fields& request) const;

  // Whether it comes from a page on the web that only `*` lets in. Any site that a user of this
  // machine visits could send it, so it must not pass for a local client's.
  bool is_from_any_page(const core::Fields& request) const;

 private:
  std::optional<std::string_view> allowed_origin(const core::Fields& request) const;

  std::vector<config::OriginPattern> cors_origins_;
};

// Whether `Host` is a name that anyone could register and point at this machine. A web page from
// such a name could read the gateway's replies as its own (DNS rebinding).
bool is_public_name(std::string_view host_field);

}  // namespace structcache::server
