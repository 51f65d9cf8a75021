#pragma once

// The names of XML 1.0, fifth edition (§2.3), in well-formed UTF-8.

#include <string_view>

namespace structcache::xml {

// Neither takes the colon.
bool is_name_start(char32_t code);
bool is_name_character(char32_t code);

// The name that starts `text`; empty if there is none.
std::string_view leading_name(std::string_view text);

// The same, up to any colon.
std::string_view leading_unprefixed_name(std::string_view text);

}  // namespace structcache::xml
