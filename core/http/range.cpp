#include "core/http/range.hpp"

#include "core/http/syntax.hpp"

namespace structcache::core {

RangeChoice choose_range(std::string_view range, std::uint64_t size) {
  using enum RangeChoice::Kind;
  const auto [unit, span] = cut(range, '=');
  if (!iequals(unit, "bytes") || span.find('-') == std::string_view::npos || size == 0) return {};

  const auto [first_text, last_text] = cut(span, '-');
  const auto first = parse_digits(first_text);
  const auto last = parse_digits(last_text);
  if (first_text.empty() && last) {
    const auto length = std::min(*last, size);
    return {length == 0 ? unsatisfiable : part, size - length, length};
  }
  if (!first || (!last_text.empty() && (!last || *last < *first))) return {};
  if (*first >= size) return {unsatisfiable};
  return {part, *first, std::min(last.value_or(size), size - 1) - *first + 1};
}

}  // namespace structcache::core
