#include "config/values/pattern.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

}  // namespace

bool matches_wildcards(std::string_view pattern, std::string_view text) {
  auto star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == text;
  if (!text.starts_with(pattern.substr(0, star))) return false;
  text.remove_prefix(star);
  pattern.remove_prefix(star + 1);
  // Taking the first place where each middle part fits leaves the most room for the rest.
  while ((star = pattern.find('*')) != std::string_view::npos) {
    const auto found = text.find(pattern.substr(0, star));
    if (found == std::string_view::npos) return false;
    text.remove_prefix(found + star);
    pattern.remove_prefix(star + 1);
  }
  return text.ends_with(pattern);
}

UrlPattern UrlPattern::parse(std::string_view text) {
  if (text.empty() || text.find_first_of(" \t^\\") != std::string_view::npos) {
    throw Error(fmt::format(
        "\"{}\" is not a URL pattern; write it like https://*.example.com/feeds/*", text));
  }
  UrlPattern pattern;
  pattern.text_ = text;
  const auto scheme_end = text.find("://");
  const bool has_scheme = scheme_end < text.find('/');
  const bool is_only_path = text.starts_with('/') || text.starts_with("*/") ||
                            (text.starts_with('*') && text.find('/') == std::string_view::npos);
  const bool has_host = has_scheme || !is_only_path;
  if (!has_host) {
    pattern.target_ = text;
    return pattern;
  }
  const auto path_start = text.find('/', has_scheme ? scheme_end + 3 : 0);
  if (path_start != std::string_view::npos) pattern.target_ = text.substr(path_start);
  pattern.origin_ = (has_scheme ? "" : "*://") + lower_case(text.substr(0, path_start));
  if (pattern.origin_.ends_with(pattern.origin_.starts_with("https:") ? ":443" : ":80")) {
    pattern.origin_.erase(pattern.origin_.rfind(':'));
  }
  return pattern;
}

bool UrlPattern::matches(std::string_view url) const {
  const auto path_start = std::min(url.find('/', url.find("://") + 3), url.size());
  return matches_wildcards(origin_, url.substr(0, path_start)) &&
         matches_wildcards(target_, url.substr(path_start));
}

Destination Destination::parse(std::string_view text) {
  Destination destination;
  destination.text_ = text;
  auto host = text;
  if (std::ranges::count(text, ':') == 1 || text.find("]:") != std::string_view::npos) {
    host = text.substr(0, text.rfind(':'));
    destination.ports_ = PortRange::parse(text.substr(host.size() + 1));
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);

  if (host.find_first_of("/:") != std::string_view::npos || Address::parse(host)) {
    destination.network_ = Network::parse(host);
    return destination;
  }
  destination.names_ = lower_case(host.substr(0, host.find_last_not_of('.') + 1));
  const auto& names = destination.names_;
  // "10.*" would also cover the name 10.example.com, and ".example.com" nothing at all.
  const bool looks_numeric =
      names != "*" && names.find_first_not_of("0123456789.*") == std::string::npos;
  if (looks_numeric || names.starts_with('.') ||
      names.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_*") != std::string::npos) {
    throw Error(fmt::format(
        "\"{}\" is not a destination; write it like 10.0.0.0/8, *.example.com or nas:8080", text));
  }
  return destination;
}

bool Destination::covers_name(std::string_view host, std::uint16_t port) const {
  if (host.ends_with('.')) host.remove_suffix(1);
  return !network_ && ports_.contains(port) && matches_wildcards(names_, host);
}

bool Destination::covers_address(const Address& address, std::uint16_t port) const {
  return network_ && ports_.contains(port) && network_->contains(address);
}

}  // namespace structcache::config
