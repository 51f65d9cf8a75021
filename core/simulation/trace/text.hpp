#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "core/time.hpp"

// The values that logs are made of. Each parser takes the whole text or gives nothing.

namespace structcache::core::simulation {

std::string_view trimmed(std::string_view text);

// Removes and returns what comes before the first `delimiter`, which goes too; or all of the text.
std::string_view take_until(std::string_view& text, char delimiter);

// Removes and returns the next run of characters that are not blank.
std::string_view take_word(std::string_view& text);

// A whole number up to 1 TiB, also as "1500.0" or "1.5E+03".
std::optional<std::size_t> parse_byte_count(std::string_view text);

// "1700000000.250", with a decimal point or comma.
std::optional<TimePoint> parse_seconds(std::string_view text);

// "2024-01-31T23:59:59.250+01:00"; a space may stand for the T, and all after the minutes is
// optional.
std::optional<TimePoint> parse_iso_time(std::string_view text);

// "31/Jan/2024:23:59:59 +0100".
std::optional<TimePoint> parse_common_log_time(std::string_view text);

}  // namespace structcache::core::simulation
