#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::core {

// An http or https URL. Scheme, host and port are normalised. The path and query stay as written,
// since only the origin knows which spellings mean the same, and may hold raw brackets and UTF-8.
class Url {
 public:
  // Refuses other schemes, user names and passwords, and hosts or ports that are not well formed.
  static std::optional<Url> parse(std::string_view text);

  // The whole URL, which is also its cache key.
  const std::string& text() const { return text_; }

  bool is_https() const { return text_[4] == 's'; }

  // Without the brackets of an IPv6 address.
  std::string_view host() const;
  std::uint16_t port() const { return port_; }

  // The host, and the port unless it is the scheme's own.
  std::string_view authority() const { return origin().substr(is_https() ? 8 : 7); }

  // The scheme and authority.
  std::string_view origin() const { return std::string_view(text_).substr(0, path_start_); }

  // The path and query; starts with a slash.
  std::string_view target() const { return std::string_view(text_).substr(path_start_); }

  // The same origin with another path and query.
  Url with_target(std::string_view target) const;

  // The URL that `reference` means on this page (RFC 3986 §5.2), without its fragment.
  std::optional<Url> resolve(std::string_view reference) const;

 private:
  Url() = default;

  std::string text_;
  std::size_t path_start_ = 0;
  std::uint16_t port_ = 0;
};

// Decodes each %XX once. A percent sign that starts no such triple stays.
std::string percent_decode(std::string_view text);

// The same for a form's name or value, where a plus is a space.
std::string form_decode(std::string_view text);

}  // namespace structcache::core
