#pragma once

#include <cstdint>
#include <string_view>

namespace structcache::core {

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
