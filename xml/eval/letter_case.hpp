#pragma once

#include <string_view>

#include "xml/nodes/budget.hpp"

namespace structcache::xml {

enum class LetterCase { lower, upper };

// Appends `text` under Unicode's full case mapping, for no language in particular.
void change_case(std::string_view text, LetterCase wanted, Scratch& out, Budget& budget);

}  // namespace structcache::xml
