#pragma once

// The lengths of the stretches in which tags mean nothing. One that is never closed takes all of
// `text`, and the length is 0 if `text` starts with something else.

#include <cstddef>
#include <string_view>

namespace structcache::xml {

inline constexpr std::string_view doctype_keyword = "<!DOCTYPE";

// A comment, a processing instruction or a CDATA section.
std::size_t literal_section_length(std::string_view text);

std::size_t doctype_length(std::string_view text);

}  // namespace structcache::xml
