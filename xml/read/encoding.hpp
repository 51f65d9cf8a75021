#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::xml {

struct Encoding {
  enum class Family { utf8, single_byte, multi_byte, wide };

  const char* name;  // as iconv knows it
  Family family;
};

inline constexpr Encoding utf8_encoding = {"UTF-8", Encoding::Family::utf8};

// The encoding that a browser takes `label` for, which is often a superset of the one it names.
// UTF-16 and UTF-32 are not among them: wide_encoding_of tells those by their bytes.
std::optional<Encoding> encoding_labelled(std::string_view label);

// UTF-16 or UTF-32, if `bytes` start with its byte order mark, or with `<` or white space in it.
std::optional<Encoding> wide_encoding_of(std::string_view bytes);

struct Converted {
  std::string text;
  bool whole = false;  // false if it stopped early
};

// Converts to UTF-8 up to the first invalid byte, or until the text has passed `max_bytes`.
Converted convert_to_utf8(std::string_view bytes, Encoding encoding, std::size_t max_bytes);

}  // namespace structcache::xml
