#pragma once

#include <string>
#include <string_view>

namespace structcache::xml {

// XPath 1.0 §4.4: a decimal without an exponent or a plus sign. Anything else is NaN.
double parse_number(std::string_view text);

// XPath 1.0 §4.2: never an exponent, and just enough digits to tell the value from its neighbours.
std::string format_number(double value);

// XPath 1.0's round(), which takes halves towards positive infinity.
double round_half_up(double value);

}  // namespace structcache::xml
