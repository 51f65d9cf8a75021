#include "config/values/site.hpp"

#include <algorithm>

#include "config/values/error.hpp"

namespace structcache::config {

Site Site::parse(std::string_view text) {
  // The messages leave the text out, as it may hold a password.
  Site site;
  site.https = text.starts_with("https://");
  if (!site.https && !text.starts_with("http://"))
    throw Error("must start with http:// or https://");
  text.remove_prefix(text.find("//") + 2);
  if (const auto at = text.rfind('@'); at != std::string_view::npos) {
    site.credentials = text.substr(0, at);
    text.remove_prefix(at + 1);
  }
  if (text.ends_with('/')) text.remove_suffix(1);
  if (text.find_first_of("/?#") != std::string_view::npos)
    throw Error("must name a host, without a path");

  std::string authority(text);
  std::ranges::transform(authority, authority.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  if (authority.ends_with(']') || authority.find(':') == std::string::npos)
    authority += site.https ? ":443" : ":80";
  site.endpoint = Endpoint::parse(authority);
  if (site.endpoint.port == 0) throw Error("cannot have port 0");
  return site;
}

std::string Site::text() const {
  auto authority = endpoint.text();
  if (endpoint.port == (https ? 443 : 80)) authority.erase(authority.rfind(':'));
  return (https ? "https://" : "http://") + authority;
}

}  // namespace structcache::config
