#include "config/values/address.hpp"

#include <algorithm>
#include <charconv>

#include <arpa/inet.h>
#include <fmt/format.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

constexpr std::array<std::uint8_t, 12> v4_prefix = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
constexpr unsigned v4_prefix_bits = v4_prefix.size() * 8;

std::optional<std::uint16_t> parse_small_number(std::string_view text) {
  std::uint16_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  return number;
}

}  // namespace

std::optional<Address> Address::parse(std::string_view text) {
  const std::string terminated(text);
  if (std::array<std::uint8_t, 4> v4{}; inet_pton(AF_INET, terminated.c_str(), v4.data()) == 1)
    return from_v4(v4);
  if (Address v6; inet_pton(AF_INET6, terminated.c_str(), v6.bytes.data()) == 1) return v6;
  return std::nullopt;
}

Address Address::from_v4(std::array<std::uint8_t, 4> v4) {
  Address address;
  std::ranges::copy(v4, std::ranges::copy(v4_prefix, address.bytes.begin()).out);
  return address;
}

bool Address::is_v4() const {
  return std::equal(v4_prefix.begin(), v4_prefix.end(), bytes.begin());
}

std::string Address::text() const {
  std::array<char, INET6_ADDRSTRLEN> buffer{};
  return is_v4() ? inet_ntop(AF_INET, &bytes[v4_prefix.size()], buffer.data(), buffer.size())
                 : inet_ntop(AF_INET6, bytes.data(), buffer.data(), buffer.size());
}

Network Network::parse(std::string_view text) {
  const auto address_text = text.substr(0, text.find('/'));
  const unsigned implied_bits =
      address_text.find(':') == std::string_view::npos ? v4_prefix_bits : 0;
  const auto base = Address::parse(address_text);
  const auto bits = address_text == text ? static_cast<std::uint16_t>(128 - implied_bits)
                                         : parse_small_number(text.substr(address_text.size() + 1));
  if (!base || !bits || *bits + implied_bits > 128) {
    throw Error(
        fmt::format("\"{}\" is not a network; write it like 192.168.0.0/16 or fd00::/8", text));
  }
  Network network;
  network.base_ = *base;
  network.prefix_bits_ = *bits + implied_bits;
  return network;
}

bool Network::contains(const Address& address) const {
  const auto whole = prefix_bits_ / 8;
  const auto spare_bits = 8 - prefix_bits_ % 8;
  return std::equal(base_.bytes.begin(), base_.bytes.begin() + whole, address.bytes.begin()) &&
         (spare_bits == 8 ||
          (base_.bytes[whole] >> spare_bits) == (address.bytes[whole] >> spare_bits));
}

std::string Network::text() const {
  return fmt::format("{}/{}", base_.text(), prefix_bits_ - (base_.is_v4() ? v4_prefix_bits : 0));
}

Endpoint Endpoint::parse(std::string_view text) {
  const auto colon = text.rfind(':');
  auto host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const auto port =
      colon == std::string_view::npos ? std::nullopt : parse_small_number(text.substr(colon + 1));
  const auto is_name_character = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_';
  };
  const bool valid_host = bracketed ? Address::parse(host).has_value()
                                    : !host.empty() && std::ranges::all_of(host, is_name_character);
  if (!port || !valid_host) {
    throw Error(
        fmt::format("\"{}\" is not HOST:PORT; write it like 127.0.0.1:3128 or [::1]:3128", text));
  }
  return {std::string(host), *port};
}

std::string Endpoint::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

PortRange PortRange::parse(std::string_view text) {
  const auto dash = text.find('-');
  const auto first = parse_small_number(text.substr(0, dash));
  const auto last =
      dash == std::string_view::npos ? first : parse_small_number(text.substr(dash + 1));
  if (!first || !last || *last < *first) {
    throw Error(fmt::format("\"{}\" is not a port or a range like 1024-65535", text));
  }
  return {*first, *last};
}

std::string PortRange::text() const {
  return first == last ? std::to_string(first) : fmt::format("{}-{}", first, last);
}

}  // namespace structcache::config
