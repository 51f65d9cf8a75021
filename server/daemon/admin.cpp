#include "server/daemon/admin.hpp"

#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "server/admin/api.hpp"
#include "server/admin/dashboard.hpp"
#include "server/admin/figures.hpp"
#include "server/admin/guard.hpp"

namespace structcache::server {
namespace {

constexpr core::Field token_challenge{"WWW-Authenticate", R"(Bearer realm="structcache")"};

// Pages take everything from the listener itself, and no text can become markup in them.
constexpr std::string_view admin_content_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

Task<Reply> metrics_page(Overseen& daemon, Exchange& /*exchange*/) {
  co_return own_reply(200, "text/plain; version=0.0.4; charset=utf-8", figures_as_metrics(daemon));
}

Task<Reply> stats_page(Overseen& daemon, Exchange& /*exchange*/) {
  co_return own_reply(200, "application/json", figures_as_json(daemon));
}

struct AdminRoute {
  std::string_view method;
  std::string_view path;
  Task<Reply> (*respond)(Overseen&, Exchange&);
};

// Those that need the token.
constexpr auto admin_routes = std::to_array<AdminRoute>({
    {"GET", "/metrics", metrics_page},
    {"GET", "/api/stats", stats_page},
    {"GET", "/api/entries", api::entries},
    {"POST", "/api/purge", api::purge},
    {"POST", "/api/query", api::query},
    {"POST", "/api/call", api::call},
    {"POST", "/api/outline", api::outline},
    {"GET", "/api/document", api::document},
    {"GET", "/api/cluster", api::cluster},
    {"GET", "/api/copies", api::copies},
    {"GET", "/api/node", api::node},
});

void require_method(const core::RequestHead& request, std::string_view method) {
  if (request.method == method || (request.method == "HEAD" && method == "GET")) return;
  throw Problem(problems::wrong_method, fmt::format("Use {} for this page.", method),
                {{"Allow", method == "GET" ? "GET, HEAD" : method}});
}

// The dashboard's files tell nothing about the daemon, and the page is what asks for the token.
std::optional<Reply> open_page(const Overseen& daemon, std::string_view path, bool is_authorised) {
  if (path == "/healthz") {
    return daemon.is_draining() ? own_reply(503, "text/plain", "draining\n")
                                : own_reply(200, "text/plain", "ok\n");
  }
  auto file = dashboard_file(path == "/" ? "/index.html" : path);
  if (file && path == "/" && !is_authorised) {
    file->head.status = problems::unauthorised.status;
    file->head.fields.add(token_challenge.name, token_challenge.value);
  }
  return file;
}

}  // namespace

Task<Reply> Admin::respond(Exchange& exchange) {
  if (!daemon_) co_return route_without_daemon(exchange.request.head);
  auto reply = co_await route(exchange);
  reply.head.fields.add("Content-Security-Policy", admin_content_policy);
  reply.head.fields.add("Cross-Origin-Resource-Policy", "same-origin");
  co_return reply;
}

Task<Reply> Admin::route(Exchange& exchange) {
  const auto& request = exchange.request.head;
  const auto state = daemon_->state();
  const auto& token = state->admin_token;
  check_admin_caller(request.fields, state->settings, !token.empty());
  const bool is_authorised = token.empty() || carries_token(request.fields, token);

  const auto path = core::cut(request.target, '?').first;
  if (auto page = open_page(*daemon_, path, is_authorised)) {
    require_method(request, "GET");
    co_return std::move(*page);
  }
  if (!is_authorised) {
    throw Problem(problems::unauthorised,
                  request.fields.has("Authorization")
                      ? "That is not the admin token (access.admin_token)."
                      : "Send the admin token as `Authorization: Bearer TOKEN`.",
                  {token_challenge});
  }
  const auto found = std::ranges::find(admin_routes, path, &AdminRoute::path);
  if (found == admin_routes.end()) {
    throw Problem(problems::no_such_page,
                  "The admin listener has /, /healthz, /metrics, /api/stats, /api/entries and "
                  "/api/purge, among others.");
  }
  require_method(request, found->method);
  co_return co_await found->respond(*daemon_, exchange);
}

Reply Admin::route_without_daemon(const core::RequestHead& request) const {
  check_admin_caller(request.fields, {}, false);
  const auto path = core::cut(request.target, '?').first;
  if (path != "/healthz" && path != "/api/stats") {
    throw Problem(problems::no_such_page, "The admin listener has /healthz and /api/stats.");
  }
  require_method(request, "GET");
  if (path == "/healthz") return own_reply(200, "text/plain", "ok\n");
  std::vector<std::string> members;
  for (const auto& [name, value] : statistics_()) {
    members.push_back(fmt::format("\"{}\": {}", name, value));
  }
  return own_reply(200, "application/json", fmt::format("{{{}}}\n", fmt::join(members, ", ")));
}

Reply Admin::refuse(Exchange& /*exchange*/, const Problem& problem) {
  return problem_reply(problem, daemon_ ? daemon_->state()->settings.node : node_);
}

}  // namespace structcache::server
