#pragma once

// The checks that pugixml omits. A `char*` is a string in its buffer: it ends with a zero, and a
// row of lanes can be read after that.

#include <optional>
#include <span>
#include <string_view>

#include "xml/read/byte_search.hpp"

namespace structcache::xml {

bool has_forbidden_character(std::string_view text);

// Empty unless it is a name. pugixml has checked the ASCII in it.
std::string_view plain_name(const char* name);

// These replace references where they stand. They give nothing for what is not well-formed, and for
// an entity that XML does not predefine.
std::optional<std::string_view> plain_text(char* text);
std::optional<std::string_view> plain_attribute_value(char* value);

// As for an attribute that is not of type CDATA (XML 1.0, §3.3.3).
std::string_view collapse_spaces(std::span<char> value);

}  // namespace structcache::xml
