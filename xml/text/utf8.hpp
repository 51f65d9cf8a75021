#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::xml {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

// The length of the longest start of `bytes` that is well-formed UTF-8.
std::size_t valid_utf8_length(std::string_view bytes);

// The rest of this header takes well-formed UTF-8.

constexpr bool starts_character(char byte) {
  return (byte & 0xC0) != 0x80;
}

std::size_t count_characters(std::string_view text);

// What is left of `text` after its first `count` characters.
std::string_view skip_characters(std::string_view text, std::size_t count);

// The bytes of the first character of `text`.
inline std::string_view first_character(std::string_view text) {
  return text.substr(0, text.size() - skip_characters(text, 1).size());
}

// The code point of the first character of `text`, which is not empty.
char32_t first_code_point(std::string_view text);

std::string to_utf8(char32_t code_point);

// The character that two UTF-16 surrogates stand for, if they are a pair.
constexpr std::optional<char32_t> join_surrogates(char32_t high, char32_t low) {
  if (high < 0xD800 || high > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return std::nullopt;
  return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

// Whether XML 1.0 allows the character in a document (§2.2).
constexpr bool is_xml_character(char32_t c) {
  if (c < 0x20) return c == '\t' || c == '\n' || c == '\r';
  return c < 0xD800 || (c >= 0xE000 && c <= 0xFFFD) || (c >= 0x10000 && c <= 0x10FFFF);
}

}  // namespace structcache::xml
