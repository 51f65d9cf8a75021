#pragma once

// The ASCII rules that XML and XPath share.

#include <algorithm>
#include <string_view>

namespace structcache::xml {

inline constexpr std::string_view white_space = " \t\r\n";

constexpr bool is_space(char c) {
  return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}
constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
constexpr bool is_ascii(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

// Whether a byte can start a name, or be part of one. Every byte beyond ASCII is let through.
constexpr bool may_start_name(char c) {
  return is_letter(c) || c == '_' || !is_ascii(c);
}
constexpr bool may_be_in_name(char c) {
  return may_start_name(c) || is_digit(c) || c == '-' || c == '.' || c == ':';
}

constexpr char lower_case(char c) {
  return is_letter(c) ? static_cast<char>(c | 0x20) : c;
}

constexpr bool equals_in_any_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_case, lower_case);
}

constexpr bool starts_in_any_case(std::string_view text, std::string_view prefix) {
  return equals_in_any_case(text.substr(0, prefix.size()), prefix);
}

// The longest start of `text` whose bytes all satisfy `accepts`.
template <typename Predicate>
constexpr std::string_view take_while(std::string_view text, Predicate accepts) {
  return {text.begin(), std::ranges::find_if_not(text, accepts)};
}

constexpr std::string_view trim_space(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

// Removes the first run of non-space bytes from `text` and returns it; empty when there is none.
constexpr std::string_view take_word(std::string_view& text) {
  text.remove_prefix(take_while(text, is_space).size());
  const auto word = take_while(text, [](char c) { return !is_space(c); });
  text.remove_prefix(word.size());
  return word;
}

// `dc` and `creator` for `dc:creator`. A name without a colon has an empty prefix.
constexpr std::string_view prefix_of(std::string_view name) {
  const auto colon = name.find(':');
  return name.substr(0, colon == std::string_view::npos ? 0 : colon);
}
constexpr std::string_view local_part_of(std::string_view name) {
  const auto prefix = prefix_of(name);
  return prefix.empty() ? name : name.substr(prefix.size() + 1);
}

}  // namespace structcache::xml
