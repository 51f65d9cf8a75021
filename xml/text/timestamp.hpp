#pragma once

#include <string_view>

namespace structcache::xml {

// Seconds since 1970 for a date as RSS (RFC 822), Atom (RFC 3339) or XMLTV writes it; NaN for
// anything else. A date without a zone is in UTC.
double parse_timestamp(std::string_view text);

}  // namespace structcache::xml
