#pragma once

// The checks that pugixml omits. A `char*` is a string in its buffer: it ends with a zero, and a
// row of lanes can be read after that.

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "xml/read/byte_search.hpp"

namespace structcache::xml {

// Declared entities that stand for a character or two, by name.
using ShortEntities = std::map<std::string, std::string, std::less<>>;

// Whether its text can simply be written over each reference to it, in content and in attributes.
bool is_short_entity(std::string_view name, std::string_view text);

bool has_forbidden_character(std::string_view text);

// Empty unless it is a name. pugixml has checked the ASCII in it.
std::string_view plain_name(const char* name);

// These replace references where they stand. They give nothing for what is not well-formed, and for
// an entity that is neither predefined nor short.
std::optional<std::string_view> plain_text(char* text, const ShortEntities& entities);
std::optional<std::string_view> plain_attribute_value(char* value, const ShortEntities& entities);

// As for an attribute that is not of type CDATA (XML 1.0, §3.3.3).
std::string_view collapse_spaces(std::span<char> value);

}  // namespace structcache::xml
