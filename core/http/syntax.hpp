#pragma once

// The small grammar that HTTP field values share (RFC 9110 §5.6).

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace structcache::core {

constexpr char ascii_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
}

constexpr bool iequals(std::string_view a, std::string_view b) {
  return a.size() == b.size() && std::ranges::equal(a, b, {}, ascii_lower, ascii_lower);
}

constexpr bool istarts_with(std::string_view text, std::string_view prefix) {
  return iequals(text.substr(0, prefix.size()), prefix);
}

// Whether `name` is among `names`, in any letter case. Unrolled at each call, so that most literals
// are ruled out by one comparison of lengths.
[[gnu::always_inline]] constexpr bool is_one_of(std::string_view name,
                                                std::initializer_list<std::string_view> names) {
  bool is_found = false;
#pragma GCC unroll 16
  for (const auto other : names) {
    if (name.size() == other.size() && iequals(name, other)) is_found = true;
  }
  return is_found;
}

std::string to_lower(std::string_view text);

// Without leading and trailing spaces and tabs.
std::string_view trim(std::string_view text);

// The trimmed text before and after the first `separator`; the second is empty if there is none.
std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator);

// The trimmed, non-empty members of a list. A separator inside double quotes does not count.
// A quote that is never closed is plain text, so that it cannot hide a later `private`.
std::vector<std::string_view> split_list(std::string_view text, char separator = ',');

// Without the surrounding double quotes, if there are any.
std::string_view unquote(std::string_view text);

// A run of decimal digits and nothing else. A value that does not fit becomes the largest one.
std::optional<std::uint64_t> parse_digits(std::string_view text);

}  // namespace structcache::core
