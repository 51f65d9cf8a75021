#include "server/proxy/target.hpp"

#include "core/answers/query_split.hpp"
#include "core/http/syntax.hpp"
#include "server/access/reach.hpp"
#include "server/net/host_names.hpp"
#include "server/proxy/gateway.hpp"

namespace structcache::server {
namespace {

core::Url url_in_target(std::string_view text) {
  if (auto url = core::Url::parse(text)) return std::move(*url);
  // The text itself is left out, as it may hold a password.
  throw Problem(problems::bad_request,
                "The request target is not an http or https URL with a valid host and port, and "
                "without a user name or password.");
}

std::string_view without_anonymous_prefix(std::string_view target) {
  return target.starts_with(Gateway::anonymous_prefix)
             ? target.substr(Gateway::anonymous_prefix.size())
             : target;
}

Problem forwarding_is_off() {
  return {problems::denied, "This is not a forward proxy. Set forward.enabled to make it one."};
}

}  // namespace

TargetParser::TargetParser(const config::Settings& settings, std::vector<SocketAddress> listeners)
    : settings_(settings), listeners_(std::move(listeners)) {
  if (!settings.origin) return;
  site_ = core::Url::parse(settings.origin->text());
  if (!site_)
    throw std::runtime_error("origin: " + settings.origin->text() + " is not a valid URL");
}

Target TargetParser::parse(const core::RequestHead& request) const {
  auto target = locate(request.target);
  target.query = find_query(request, target.url);
  return target;
}

Target TargetParser::parse_for_operator(const core::RequestHead& request) const {
  if (!settings_.gateway_enabled()) return parse(request);
  Target target{Ingress::forward, url_in_target(request.target)};
  target.query = find_query(request, target.url);
  return target;
}

Target TargetParser::parse_for_peer(const core::RequestHead& request, const RequestNote& note) {
  Target target{Ingress::peer, url_in_target(request.target)};
  if (note.expression) target.query = {target.url, *note.expression, note.is_explicit};
  return target;
}

core::Url TargetParser::parse_tunnel(std::string_view target, Ingress ingress) const {
  if (ingress != Ingress::peer && !settings_.forward_enabled()) throw forwarding_is_off();
  const auto colon = target.rfind(':');
  auto url = core::Url::parse("http://" + std::string(target));
  if (!url || colon == std::string_view::npos || !core::parse_digits(target.substr(colon + 1)) ||
      target.find_first_of("/?") != std::string_view::npos) {
    throw Problem(problems::bad_request, "The target of CONNECT must be HOST:PORT.");
  }
  return std::move(*url);
}

bool TargetParser::is_for_gateway(std::string_view target) const {
  target = without_anonymous_prefix(target);
  return settings_.gateway_enabled() &&
         (core::istarts_with(target, "/http://") || core::istarts_with(target, "/https://"));
}

Target TargetParser::locate(std::string_view target) const {
  if (is_for_gateway(target)) {
    const auto link = without_anonymous_prefix(target);
    return {Ingress::gateway, url_in_target(link.substr(1)), {}, link.size() < target.size()};
  }
  if (target.starts_with('/')) {
    if (site_) return {Ingress::site, site_->with_target(target)};
    throw Problem(
        problems::no_such_page,
        settings_.gateway_enabled()
            ? "This is a proxy. Set it as your HTTP proxy, or ask it for /https://HOST/PATH."
            : "This is a proxy. Set it as your HTTP proxy.");
  }
  auto url = url_in_target(target);
  // A server must take this form too (RFC 9112 §3.2.2).
  if (site_ && site_->origin() != url.origin() && names_this_proxy(url))
    return locate(url.target());
  if (settings_.forward_enabled()) return {Ingress::forward, std::move(url)};
  if (site_ && site_->origin() == url.origin()) return {Ingress::site, std::move(url)};
  throw forwarding_is_off();
}

// The proxy does not know its public names. Where it forwards nothing, its port is proof enough.
bool TargetParser::names_this_proxy(const core::Url& url) const {
  const auto addresses = addresses_without_lookup(url.host());
  return std::ranges::any_of(listeners_, [&](const SocketAddress& listener) {
    const auto is_reached = [&](const config::Address& address) {
      return address == listener.address ||
             (listener.is_wildcard() && reach_of(address) == Reach::loopback);
    };
    return listener.port == url.port() &&
           (!settings_.forward_enabled() || std::ranges::any_of(addresses, is_reached));
  });
}

std::optional<QueryTarget> TargetParser::find_query(const core::RequestHead& request,
                                                    const core::Url& url) const {
  const bool is_read = request.method == "GET" || request.method == "HEAD";
  if (const auto expression = request.fields.get("XPath")) {
    if (!is_read || request.fields.count("XPath") > 1) {
      throw Problem(problems::bad_request, "Send the XPath header once, with GET or HEAD.");
    }
    return QueryTarget{url, std::string(*expression), true};
  }
  auto split = is_read ? core::split_query(url.target()) : std::nullopt;
  const auto excludes = [&](const auto& pattern) {
    return pattern.matches(url.text()) || pattern.matches(url.with_target(split->source).text());
  };
  if (!split || std::ranges::any_of(settings_.xpath.exclude, excludes)) return std::nullopt;
  return QueryTarget{url.with_target(split->source), std::move(split->expression)};
}

}  // namespace structcache::server
