#include "core/http/range.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

// No content is that long, and sums of such numbers cannot overflow.
constexpr std::uint64_t beyond_any_length = std::uint64_t{1} << 62;

}  // namespace

std::optional<RangeSpec> RangeSpec::parse(std::string_view range) {
  const auto [unit, span] = cut(range, '=');
  if (!iequals(unit, "bytes") || span.find('-') == std::string_view::npos) return std::nullopt;
  const auto [first_text, last_text] = cut(span, '-');
  const RangeSpec spec{parse_digits(first_text), parse_digits(last_text)};
  const bool is_valid = first_text.empty()
                            ? spec.last.has_value()
                            : spec.first && (last_text.empty() || spec.last >= spec.first);
  return is_valid ? std::optional(spec) : std::nullopt;
}

std::string RangeSpec::text() const {
  return fmt::format("bytes={}-{}", first ? std::to_string(*first) : "",
                     last ? std::to_string(*last) : "");
}

RangeSpec RangeSpec::aligned_to(std::uint64_t block_size) const {
  if (last >= beyond_any_length || (!first && last == 0U)) return *this;
  if (!first) return {first, *last + block_size - 1};
  RangeSpec aligned{*first / block_size * block_size, last};
  if (last) aligned.last = (*last / block_size + 1) * block_size - 1;
  return aligned;
}

std::optional<ContentRange> ContentRange::parse(std::string_view value) {
  const auto [unit, rest] = cut(value, ' ');
  const auto [span, length_text] = cut(rest, '/');
  const auto first = parse_digits(cut(span, '-').first);
  const auto last = parse_digits(cut(span, '-').second);
  const auto length = parse_digits(length_text);
  if (!iequals(unit, "bytes") || !first || last < first || length <= last ||
      length >= beyond_any_length) {
    return std::nullopt;
  }
  return ContentRange{{*first, *last + 1}, *length};
}

std::string ContentRange::text() const {
  return fmt::format("bytes {}-{}/{}", span.begin, span.end - 1, whole_length);
}

RangeChoice choose_range(std::string_view range, std::uint64_t size) {
  using enum RangeChoice::Kind;
  const auto spec = RangeSpec::parse(range);
  if (!spec || size == 0) return {};
  const auto [first, last] = *spec;
  if (!first) {
    const auto length = std::min(*last, size);
    return {length == 0 ? unsatisfiable : part, size - length, length};
  }
  if (*first >= size) return {unsatisfiable};
  return {part, *first, std::min(last.value_or(size), size - 1) - *first + 1};
}

}  // namespace structcache::core
