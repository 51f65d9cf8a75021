#pragma once

#include <string_view>

namespace structcache::xml {

// The XML declaration that starts `text`, however badly it is written; empty if there is none.
// One that is never closed runs to the end of `text`, or up to the next tag.
std::string_view leading_declaration(std::string_view text);

bool is_well_formed_declaration(std::string_view declaration);

}  // namespace structcache::xml
