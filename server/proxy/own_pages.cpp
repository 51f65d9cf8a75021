#include "server/proxy/own_pages.hpp"

#include <fmt/format.h>

#include "core/http/syntax.hpp"

namespace structcache::server {

Reply pac_file(const Exchange& exchange) {
  // Parsing leaves nothing in the name that could break out of the script's strings.
  const auto own = core::Url::parse(fmt::format("{}://{}", exchange.over_tls ? "https" : "http",
                                                exchange.request.head.fields.joined("Host")));
  if (!own) throw Problem(problems::bad_request, "The Host field must name the proxy.");
  const config::Endpoint proxy{std::string(own->host()), own->port()};
  return own_reply(
      200, "application/x-ns-proxy-autoconfig",
      fmt::format("function FindProxyForURL(url, host) {{\n"
                  "  if (host === \"{}\" || host === \"localhost\") return \"DIRECT\";\n"
                  "  return \"{} {}\";\n"
                  "}}\n",
                  proxy.host, exchange.over_tls ? "HTTPS" : "PROXY", proxy.text()));
}

std::optional<Reply> answer_as_last_hop(core::RequestHead& request) {
  const bool is_options = request.method == "OPTIONS";
  if (!is_options && request.method != "TRACE") return std::nullopt;
  const auto hops = core::parse_digits(request.fields.get("Max-Forwards").value_or(""));
  if (is_options && (hops == 0U || request.target == "*")) return own_reply(204);
  if (hops == 0U) {
    // The fields are not reflected, as they may hold credentials (RFC 9110 §9.3.8).
    return own_reply(200, "message/http", fmt::format("TRACE {} HTTP/1.1\r\n\r\n", request.target));
  }
  if (hops) request.fields.set("Max-Forwards", std::to_string(*hops - 1));
  return std::nullopt;
}

}  // namespace structcache::server
