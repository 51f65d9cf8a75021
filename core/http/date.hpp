#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/http/fields.hpp"
#include "core/time.hpp"

namespace structcache::core {

// Reads the three date formats of RFC 9110 §5.6.7, and nothing else.
std::optional<TimePoint> parse_date(std::string_view text);

// The date in the field `name`, if there is exactly one and it is valid.
std::optional<TimePoint> date_field(const Fields& fields, std::string_view name);

// As in "Sun, 06 Nov 1994 08:49:37 GMT".
std::string format_date(TimePoint time);

}  // namespace structcache::core
