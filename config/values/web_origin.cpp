#include "config/values/web_origin.hpp"

#include <algorithm>

#include "config/values/error.hpp"
#include "config/values/pattern.hpp"
#include "config/values/site.hpp"

namespace structcache::config {

OriginPattern OriginPattern::parse(std::string_view text) {
  // The messages leave the text out, as it may hold a password.
  if (text.find('@') != std::string_view::npos) throw Error("cannot hold a user name or password");
  OriginPattern pattern;
  auto& own = pattern.text_;
  for (const unsigned char c : text) own += static_cast<char>(std::tolower(c));
  if (pattern.is_any()) return pattern;

  const bool is_web = own.starts_with("http://") || own.starts_with("https://");
  if (is_web && own.find('*') == std::string::npos) {
    own = Site::parse(own).text();
    return pattern;
  }
  if (own.ends_with('/')) own.pop_back();
  const auto scheme_end = own.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.");
  if (scheme_end == 0 || scheme_end == std::string::npos || own.compare(scheme_end, 3, "://") != 0)
    throw Error("must be * or start with a scheme, such as https:// or capacitor://");
  const auto host = std::string_view(own).substr(scheme_end + 3);
  if (host.empty() ||
      host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_*:[]") != std::string::npos)
    throw Error("must name a host, without a path");
  if (is_web && own.ends_with(own.starts_with("https:") ? ":443" : ":80"))
    own.erase(own.rfind(':'));
  return pattern;
}

bool OriginPattern::matches(std::string_view origin) const {
  return matches_wildcards(text_, origin);
}

}  // namespace structcache::config
