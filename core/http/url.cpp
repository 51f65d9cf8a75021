#include "core/http/url.hpp"

#include <charconv>
#include <vector>

#include <fmt/format.h>

#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

bool is_host_name(std::string_view host) {
  return !host.empty() && host.size() <= 254 && std::ranges::all_of(host, [](char c) {
    c = ascii_lower(c);
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '_';
  });
}

bool is_bracketed_address(std::string_view host) {
  return host.size() > 3 && host.front() == '[' && host.back() == ']' &&
         host.find(':') != std::string_view::npos &&
         host.find_first_not_of("0123456789abcdefABCDEF:.", 1) == host.size() - 1;
}

bool is_blank_or_control(char c) {
  return static_cast<unsigned char>(c) <= ' ' || c == '\x7f';
}

// RFC 3986 §5.2.4, on a target that starts with a slash.
std::string without_dot_segments(std::string_view target) {
  auto path = target.substr(0, target.find('?'));
  const auto query = target.substr(path.size());
  std::vector<std::string_view> kept;
  while (!path.empty()) {
    const auto segment = path.substr(0, path.find('/', 1));
    path.remove_prefix(segment.size());
    if (segment != "/." && segment != "/..") {
      kept.push_back(segment);
      continue;
    }
    if (segment == "/.." && !kept.empty()) kept.pop_back();
    if (path.empty()) kept.emplace_back("/");
  }
  return fmt::format("{}{}", fmt::join(kept, ""), query);
}

// Origins put raw spaces and UTF-8 in `Location`; browsers encode them, and so must we.
std::string encode_for_request_line(std::string_view reference) {
  std::string encoded;
  for (const char c : reference) {
    const auto byte = static_cast<unsigned char>(c);
    encoded +=
        is_blank_or_control(c) || byte >= 0x80 ? fmt::format("%{:02X}", byte) : std::string(1, c);
  }
  return encoded;
}

}  // namespace

std::optional<Url> Url::parse(std::string_view text) {
  const bool https = istarts_with(text, "https://");
  if (!https && !istarts_with(text, "http://")) return std::nullopt;
  const std::string_view scheme = https ? "https://" : "http://";
  text.remove_prefix(scheme.size());

  const std::string_view authority(
      text.begin(), std::ranges::find_if(text, [](char c) { return c == '/' || c == '?'; }));
  const auto target = text.substr(authority.size());
  const auto colon = authority.ends_with(']') ? std::string_view::npos : authority.rfind(':');
  const auto host = authority.substr(0, colon);
  if (!is_host_name(host) && !is_bracketed_address(host)) return std::nullopt;
  if (std::ranges::any_of(target, is_blank_or_control)) return std::nullopt;

  const std::uint64_t usual_port = https ? 443 : 80;
  const auto port_text = authority.substr(std::min(host.size() + 1, authority.size()));
  const auto port = port_text.empty() ? usual_port : parse_digits(port_text).value_or(0);
  if (port == 0 || port > 65535) return std::nullopt;

  Url url;
  url.port_ = static_cast<std::uint16_t>(port);
  url.text_.reserve(scheme.size() + text.size() + 1);
  url.text_.append(scheme).append(to_lower(host));
  if (port != usual_port) url.text_.append(":").append(std::to_string(port));
  url.path_start_ = url.text_.size();
  if (!target.starts_with('/')) url.text_ += '/';
  url.text_ += target;
  return url;
}

std::string_view Url::host() const {
  const auto text = authority();
  return text.starts_with('[') ? text.substr(1, text.find(']') - 1)
                               : text.substr(0, text.find(':'));
}

Url Url::with_target(std::string_view target) const {
  Url url;
  url.text_.reserve(path_start_ + target.size());
  url.text_.append(origin()).append(target);
  url.path_start_ = path_start_;
  url.port_ = port_;
  return url;
}

std::optional<Url> Url::resolve(std::string_view reference) const {
  const auto wanted = encode_for_request_line(cut(reference, '#').first);
  const auto path = target().substr(0, target().find('?'));
  const auto delimiter = wanted.find_first_of(":/?");

  std::optional<Url> url;
  if (wanted.empty()) {
    url = *this;
  } else if (delimiter != std::string::npos && wanted[delimiter] == ':') {
    url = parse(wanted);
  } else if (wanted.starts_with("//")) {
    url = parse((is_https() ? "https:" : "http:") + wanted);
  } else if (wanted.starts_with('/')) {
    url = with_target(wanted);
  } else {
    const auto base = wanted.starts_with('?') ? path : path.substr(0, path.rfind('/') + 1);
    url = with_target(std::string(base) + wanted);
  }
  if (!url) return std::nullopt;
  return url->with_target(without_dot_segments(url->target()));
}

std::string percent_decode(std::string_view text) {
  if (text.find('%') == std::string_view::npos) return std::string(text);
  std::string decoded;
  decoded.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = 0;
    if (text[i] == '%' && i + 2 < text.size() &&
        std::from_chars(&text[i + 1], &text[i] + 3, byte, 16).ptr == &text[i] + 3) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

std::string form_decode(std::string_view text) {
  if (text.find('+') == std::string_view::npos) return percent_decode(text);
  std::string spaced(text);
  std::ranges::replace(spaced, '+', ' ');
  return percent_decode(spaced);
}

}  // namespace structcache::core
