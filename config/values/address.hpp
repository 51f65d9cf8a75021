#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::config {

// An IP address. IPv4 is held in its IPv6-mapped form, so that both spellings are one address.
struct Address {
  static std::optional<Address> parse(std::string_view text);
  static Address from_v4(std::array<std::uint8_t, 4> v4);

  bool is_v4() const;
  std::string text() const;

  auto operator<=>(const Address&) const = default;

  std::array<std::uint8_t, 16> bytes{};
};

// A block of addresses: "10.0.0.0/8", "fd00::/8", or one address.
class Network {
 public:
  // Throws Error.
  static Network parse(std::string_view text);

  bool contains(const Address& address) const;
  std::string text() const;

 private:
  Address base_;
  unsigned prefix_bits_ = 128;
};

// A host name or address, and a port: "127.0.0.1:3128", "[::1]:0" or "proxy:8080".
struct Endpoint {
  // Throws Error.
  static Endpoint parse(std::string_view text);

  std::string text() const;

  bool operator==(const Endpoint&) const = default;

  std::string host;
  std::uint16_t port = 0;
};

// "443" or "1024-65535".
struct PortRange {
  // Throws Error.
  static PortRange parse(std::string_view text);

  bool contains(std::uint16_t port) const { return first <= port && port <= last; }
  std::string text() const;

  std::uint16_t first = 0;
  std::uint16_t last = 65535;
};

}  // namespace structcache::config
