// A date, as a feed or a TV guide may write it.

#include "xml/text/timestamp.hpp"

#include <cmath>
#include <ctime>

#include <fmt/chrono.h>

#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

void check_timestamp(std::string_view input) {
  const double seconds = std::floor(xml::parse_timestamp(input));
  if (std::isnan(seconds)) return;
  const auto time = fmt::gmtime(static_cast<std::time_t>(seconds));
  const int year = time.tm_year + 1900;
  require(year >= -1 && year <= 10'000, "a date has a year of four digits");
  if (year < 1000 || year > 9999) return;
  for (const auto& written :
       {fmt::format("{:%a, %d %b %Y %T} GMT", time), fmt::format("{:%FT%T}Z", time),
        fmt::format("{:%Y%m%d%H%M%S} +0000", time)}) {
    require(xml::parse_timestamp(written) == seconds, "each notation reads back: " + written);
  }
}

const Target timestamp_target("timestamp", check_timestamp);

}  // namespace
}  // namespace structcache::fuzz
