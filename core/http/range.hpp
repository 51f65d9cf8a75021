#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::core {

// The bytes from `begin` up to, and not with, `end`.
struct ByteSpan {
  std::uint64_t size() const { return end - begin; }
  bool operator==(const ByteSpan&) const = default;

  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

// One range of a request: `first-last`, `first-`, or without `first` that many bytes from the end.
struct RangeSpec {
  // Nothing for several ranges, other units and invalid values.
  static std::optional<RangeSpec> parse(std::string_view range);

  // As a value of `Range`.
  std::string text() const;

  // The least range that holds this one and is made of whole blocks of this size.
  RangeSpec aligned_to(std::uint64_t block_size) const;

  std::optional<std::uint64_t> first;
  std::optional<std::uint64_t> last;
};

// The `Content-Range` of a 206.
struct ContentRange {
  // Nothing unless it is valid, and gives the whole length.
  static std::optional<ContentRange> parse(std::string_view value);
  std::string text() const;

  ByteSpan span;
  std::uint64_t whole_length = 0;
};

struct RangeChoice {
  enum class Kind { whole, part, unsatisfiable };

  Kind kind = Kind::whole;
  std::uint64_t offset = 0;
  std::uint64_t length = 0;
};

// What a `Range` value selects from `size` bytes (RFC 9110 §14.2). Several ranges, other units and
// invalid values select the whole, as that section allows.
RangeChoice choose_range(std::string_view range, std::uint64_t size);

}  // namespace structcache::core
