#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "xml/text/utf8.hpp"

namespace structcache::xml {

struct WrittenCharacter {
  char32_t code;  // 0 if a reference's number is too large to hold
  std::size_t length;
};

// The `&#233;` or `&#xE9;` that starts `text`.
inline std::optional<WrittenCharacter> character_reference(std::string_view text) {
  if (!text.starts_with("&#")) return std::nullopt;
  const bool hex = text.starts_with("&#x");
  const char* const last = text.data() + text.size();
  std::uint32_t code = 0;
  const auto [end, error] = std::from_chars(text.data() + (hex ? 3 : 2), last, code, hex ? 16 : 10);
  if (error == std::errc::invalid_argument || end == last || *end != ';') return std::nullopt;
  return WrittenCharacter{code, static_cast<std::size_t>(end + 1 - text.data())};
}

inline WrittenCharacter raw_character(std::string_view text) {
  return {first_code_point(text), first_character(text).size()};
}

// The character that starts `text`, as a reference or as itself.
inline WrittenCharacter written_character(std::string_view text) {
  return character_reference(text).value_or(raw_character(text));
}

}  // namespace structcache::xml
