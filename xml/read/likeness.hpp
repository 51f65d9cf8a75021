#pragma once

#include <cstddef>
#include <string_view>

#include "xml/read/prolog.hpp"

namespace structcache::xml {

// What a file looks like from its start.
enum class Likeness {
  xml,
  html_page,
  html_fragment,       // opens with a tag of HTML, so it counts as XML only if it is well-formed
  possible_quotation,  // XML after something else, which counts only if it runs to the end
  other,
  too_short,
};

Likeness likeness_of(const Prolog& prolog, std::string_view content_type);

// How much of a file likeness_of_start looks at.
inline constexpr std::size_t telling_bytes = 16384;

// The same for the start of `bytes`, which may be in any encoding.
Likeness likeness_of_start(std::string_view bytes, std::string_view content_type);

}  // namespace structcache::xml
