#pragma once

#include <map>
#include <string>

#include "core/http/fields.hpp"
#include "core/http/url.hpp"

namespace structcache::core {

// The cookies of one chain of redirects. Each goes back only to the origin that set it, whatever
// its attributes would allow.
class CookieJar {
 public:
  void take_from(const Url& url, const Fields& response);

  // Adds them to the request's own cookies, in place of those with the same names.
  void add_to(const Url& url, Fields& request) const;

 private:
  using Cookies = std::map<std::string, std::string, std::less<>>;

  std::map<std::string, Cookies, std::less<>> by_origin_;
};

}  // namespace structcache::core
