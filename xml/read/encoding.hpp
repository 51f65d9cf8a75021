#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace structcache::xml {

struct Encoding {
  // How its bytes group into characters.
  enum class Scheme {
    utf8,
    utf16,
    utf32,
    single_byte,
    shift_jis,
    euc_jp,
    iso_2022_jp,
    gb18030,
    big5,
    euc_kr
  };

  std::size_t unit_bytes() const {
    if (scheme == Scheme::utf32) return 4;
    return scheme == Scheme::utf16 ? 2 : 1;
  }
  bool is_wide() const { return unit_bytes() > 1; }

  const char* name;  // as iconv knows it
  Scheme scheme;
  bool is_big_endian = false;
};

inline constexpr Encoding utf8_encoding = {"UTF-8", Encoding::Scheme::utf8};

// The encoding that a browser takes `label` for, which is often a superset of the one it names.
// UTF-16 and UTF-32 are not among them: wide_encoding_of tells those by their bytes.
std::optional<Encoding> encoding_labelled(std::string_view label);

// UTF-16 or UTF-32, if `bytes` start with its byte order mark, or with `<` or white space in it.
std::optional<Encoding> wide_encoding_of(std::string_view bytes);

// The code unit of UTF-16 or UTF-32 that starts `bytes`, which hold all of it.
char32_t first_wide_unit(std::string_view bytes, Encoding encoding);

}  // namespace structcache::xml
