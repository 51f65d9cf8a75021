#include "server/daemon/admin.hpp"

#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "server/access/reach.hpp"
#include "server/net/resolver.hpp"

namespace structcache::server {
namespace {

// A web page must not reach the listener, whether under its own name or across origins.
void check_caller(const core::Fields& fields) {
  const auto own = core::Url::parse("http://" + fields.joined("Host"));
  const auto addresses = own ? addresses_without_lookup(own->host()) : Addresses();
  if (addresses.empty() || reach_of(addresses.front()) != Reach::loopback) {
    throw Problem(problems::denied,
                  "Ask the admin listener under a loopback address or localhost.");
  }
  if (fields.get("Origin").value_or(own->origin()) != own->origin()) {
    throw Problem(problems::denied, "The admin listener takes no requests from other web pages.");
  }
}

std::string as_json(const Statistics& statistics) {
  std::vector<std::string> members;
  for (const auto& [name, value] : statistics) {
    members.push_back(fmt::format("\"{}\": {}", name, value));
  }
  return fmt::format("{{{}}}\n", fmt::join(members, ", "));
}

}  // namespace

Task<Reply> Admin::respond(Exchange& exchange) {
  const auto& request = exchange.request.head;
  check_caller(request.fields);
  const auto path = core::cut(request.target, '?').first;
  if (path != "/healthz" && path != "/api/stats") {
    throw Problem(problems::no_such_page, "The admin listener has /healthz and /api/stats.");
  }
  if (request.method != "GET" && request.method != "HEAD") {
    throw Problem(problems::wrong_method, "Use GET for this page.", {{"Allow", "GET, HEAD"}});
  }
  if (path == "/healthz") co_return own_reply(200, "text/plain", "ok\n");
  co_return own_reply(200, "application/json", as_json(statistics_()));
}

Reply Admin::refuse(Exchange& /*exchange*/, const Problem& problem) {
  return problem_reply(problem, node_);
}

}  // namespace structcache::server
