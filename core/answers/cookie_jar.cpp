#include "core/answers/cookie_jar.hpp"

#include <fmt/format.h>

namespace structcache::core {
namespace {

// RFC 6265 §6.1.
constexpr std::size_t max_cookies_per_origin = 50;
constexpr std::size_t max_cookie_bytes = 4096;

bool deletes_cookie(std::string_view attributes) {
  return std::ranges::any_of(split_list(attributes, ';'), [](std::string_view attribute) {
    const auto [name, value] = cut(attribute, '=');
    return iequals(name, "Max-Age") && (value == "0" || value.starts_with('-'));
  });
}

}  // namespace

void CookieJar::take_from(const Url& url, const Fields& response) {
  for (const auto& field : response) {
    if (!iequals(field.name, "Set-Cookie")) continue;
    const auto [pair, attributes] = cut(field.value, ';');
    const auto [name, value] = cut(pair, '=');
    if (name.empty() || name == pair || pair.size() > max_cookie_bytes) continue;
    auto& cookies = by_origin_[std::string(url.origin())];
    cookies.erase(std::string(name));
    if (!deletes_cookie(attributes) && cookies.size() < max_cookies_per_origin)
      cookies.emplace(name, value);
  }
}

void CookieJar::add_to(const Url& url, Fields& request) const {
  const auto found = by_origin_.find(url.origin());
  if (found == by_origin_.end() || found->second.empty()) return;
  std::vector<std::string> pairs;
  for (const auto pair : split_list(request.get("Cookie").value_or(""), ';')) {
    if (!found->second.contains(cut(pair, '=').first)) pairs.emplace_back(pair);
  }
  for (const auto& [name, value] : found->second)
    pairs.push_back(fmt::format("{}={}", name, value));
  request.set("Cookie", fmt::to_string(fmt::join(pairs, "; ")));
}

}  // namespace structcache::core
