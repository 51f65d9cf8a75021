#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/values/address.hpp"

namespace structcache::config {

// Whether `pattern` covers all of `text`. A `*` stands for any run of characters.
bool matches_wildcards(std::string_view pattern, std::string_view text);

// A set of URLs: "https://*.example.com/feeds/*". Without a scheme it covers both, without a host
// ("/feeds/*", "*.php*") every host. A `*` in the host never reaches into the path.
class UrlPattern {
 public:
  // Throws Error.
  static UrlPattern parse(std::string_view text);

  // `url` is normalised: scheme and host in lower case, and no default port.
  bool matches(std::string_view url) const;
  bool names_host() const { return origin_ != "*"; }
  bool covers_all_paths() const { return target_ == "*" || target_ == "/*"; }
  // The part for the path and query.
  const std::string& target() const { return target_; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::string origin_ = "*";
  std::string target_ = "*";
};

// A set of destinations: a network, or host names like "*.example.com", with or without a port.
class Destination {
 public:
  // Throws Error.
  static Destination parse(std::string_view text);

  bool covers_name(std::string_view host, std::uint16_t port) const;
  bool covers_address(const Address& address, std::uint16_t port) const;
  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::optional<Network> network_;
  std::string names_;
  PortRange ports_;
};

}  // namespace structcache::config
