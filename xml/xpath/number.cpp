#include "xml/xpath/number.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "xml/text/ascii.hpp"

namespace structcache::xml {

double parse_number(std::string_view text) {
  using Limits = std::numeric_limits<double>;
  text = trim_space(text);
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  // from_chars would take `inf`, `nan` and a second sign too.
  if (text.empty() || (!is_digit(text.front()) && text.front() != '.')) return Limits::quiet_NaN();

  double value = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed);
  if (end != text.data() + text.size()) return Limits::quiet_NaN();
  if (error == std::errc::result_out_of_range) {
    const bool below_one = text[text.find_first_not_of('0')] == '.';
    value = below_one ? 0 : Limits::infinity();
  }
  return negative ? -value : value;
}

std::string format_number(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  if (value == 0) return "0";
  std::array<char, 400> digits;  // the smallest double has 324 decimal places
  const auto written =
      std::to_chars(digits.data(), digits.data() + digits.size(), value, std::chars_format::fixed);
  return {digits.data(), written.ptr};
}

double round_half_up(double value) {
  // floor(value + 0.5) would round the largest double below a half up to 1.
  const double below = std::floor(value);
  return std::copysign(value - below >= 0.5 ? below + 1 : below, value);
}

}  // namespace structcache::xml
