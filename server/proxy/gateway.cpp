#include "server/proxy/gateway.hpp"

#include <fmt/format.h>

#include "core/http/credentials.hpp"
#include "core/http/syntax.hpp"
#include "server/access/reach.hpp"

namespace structcache::server {
namespace {

bool is_tied_to_origin(std::string_view name) {
  return core::istarts_with(name, "Access-Control-") ||
         core::is_one_of(name, {"Set-Cookie", "Set-Cookie2", "WWW-Authenticate", "Alt-Svc",
                                "Strict-Transport-Security", "Clear-Site-Data", "Refresh",
                                "Service-Worker-Allowed", "NEL", "Report-To", "Reporting-Endpoints",
                                "Content-Security-Policy", "X-Content-Type-Options"});
}

bool is_never_passed(std::string_view name) {
  return core::is_one_of(name, {"Cookie", "Cookie2", "Referer"});
}

bool is_for_one_site(std::string_view name) {
  return core::may_hold_credentials(name) && !is_never_passed(name) &&
         !core::istarts_with(name, "Content-") && !core::istarts_with(name, "Proxy-") &&
         !core::is_one_of(name, {"Connection", "Expect", "Host", "Keep-Alive", "TE",
                                 "Transfer-Encoding", "Upgrade", "XPath"});
}

}  // namespace

std::optional<Reply> Gateway::answer_preflight(const core::RequestHead& request) const {
  if (request.method != "OPTIONS") return std::nullopt;
  const auto method = request.fields.get("Access-Control-Request-Method");
  if (!method) return std::nullopt;
  if (!allowed_origin(request.fields)) {
    throw Problem(problems::denied, "The page's origin is not in gateway.cors_origins.");
  }
  auto reply = own_reply(204);
  auto& fields = reply.head.fields;
  finish_reply(fields, request.fields);
  fields.add("Access-Control-Allow-Methods", *method);
  fields.add("Access-Control-Allow-Headers",
             request.fields.joined("Access-Control-Request-Headers"));
  fields.add("Access-Control-Max-Age", "600");
  return reply;
}

void Gateway::prepare_request(core::Fields& fields, bool is_anonymous) {
  fields.remove_if([is_anonymous](std::string_view name) {
    return is_never_passed(name) || (is_anonymous && is_for_one_site(name));
  });
}

void Gateway::keep_inside(core::Fields& reply, const core::Fields& request, const core::Url& url,
                          bool is_anonymous) {
  for (const auto* name : {"Location", "Content-Location"}) {
    const auto reference = reply.get(name);
    if (!reference) continue;
    const auto resolved = url.resolve(*reference);
    if (!resolved) {
      reply.remove(name);
      continue;
    }
    const bool leaves_site = !core::keeps_credentials(url, *resolved);
    const bool must_hide = is_anonymous || (leaves_site && request.has_any(is_for_one_site));
    const auto fragment = reference->substr(std::min(reference->find('#'), reference->size()));
    reply.set(name, fmt::format("{}/{}{}", must_hide ? anonymous_prefix : "", resolved->text(),
                                fragment));
    // Or a browser would use the plain link again once it has a token.
    if (leaves_site && !must_hide && !reply.lists("Vary", "Authorization"))
      reply.extend("Vary", "Authorization");
  }
}

void Gateway::finish_reply(core::Fields& reply, const core::Fields& request) const {
  reply.remove_if(is_tied_to_origin);
  reply.add("Content-Security-Policy", "sandbox");
  reply.add("X-Content-Type-Options", "nosniff");
  if (cors_origins_.empty()) return;
  if (!reply.lists("Vary", "Origin")) reply.extend("Vary", "Origin");
  if (const auto origin = allowed_origin(request)) {
    reply.add("Access-Control-Allow-Origin", *origin);
    reply.add("Access-Control-Expose-Headers", "*");
  }
}

std::optional<std::string_view> Gateway::allowed_origin(const core::Fields& request) const {
  const auto origin = request.get("Origin");
  const auto allows = [&](const auto& pattern) { return pattern.matches(*origin); };
  return origin && std::ranges::any_of(cors_origins_, allows) ? origin : std::nullopt;
}

bool Gateway::is_from_any_page(const core::Fields& request) const {
  const auto origin = allowed_origin(request);
  const auto names = [&](const auto& pattern) {
    return !pattern.is_any() && pattern.matches(*origin);
  };
  if (!origin || std::ranges::any_of(cors_origins_, names)) return false;
  const auto page = core::Url::parse(*origin);
  const auto address = config::Address::parse(page ? page->host() : "");
  if (address) return reach_of(*address) != Reach::loopback;
  return !page || is_public_name(page->authority());
}

bool is_public_name(std::string_view host_field) {
  if (host_field.starts_with('[')) return false;
  auto host = core::cut(host_field, ':').first;
  if (host.ends_with('.')) host.remove_suffix(1);
  const auto dot = host.rfind('.');
  const auto ending = host.substr(dot + 1);
  return dot != std::string_view::npos && !core::parse_digits(ending) &&
         !core::is_one_of(ending, {"localhost", "local", "internal", "test", "example", "invalid"});
}

}  // namespace structcache::server
