#pragma once

// XPath's string functions. They count characters, not bytes.

#include <cstddef>
#include <string_view>

#include "xml/nodes/budget.hpp"

namespace structcache::xml {

// As std::string_view::find, but in linear time whatever the two strings are.
std::size_t find_text(std::string_view text, std::string_view wanted);

// The characters whose position p, counted from 1, has `first` <= p < `end`. NaN selects none.
std::string_view characters_between(std::string_view text, double first, double end);

// These append to `out`.
void normalize_space(std::string_view text, Scratch& out);
void translate(std::string_view text, std::string_view from, std::string_view to, Scratch& out,
               Budget& budget);

}  // namespace structcache::xml
