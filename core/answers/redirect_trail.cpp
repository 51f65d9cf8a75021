#include "core/answers/redirect_trail.hpp"

#include <fmt/format.h>

#include "core/caching/cache_control.hpp"
#include "core/http/syntax.hpp"

namespace structcache::core {

void RedirectTrail::add(const Fields& redirect, const Version* version, TimePoint now) {
  const auto left = version ? version->freshness.time_to_live(now) : Duration::zero();
  time_to_live_ = std::min(time_to_live_.value_or(left), left);
  is_shareable_ = is_shareable_ && version != nullptr;
  for (const auto name : redirect.list("Vary")) vary_.emplace_back(name);
}

void RedirectTrail::restrict(Fields& answer, Duration time_to_live) const {
  if (empty()) return;
  // The URL may lead to an older document tomorrow, so only the ETag can tell what is new.
  answer.remove("Last-Modified");
  for (const auto& name : vary_) {
    if (!answer.lists("Vary", name)) answer.extend("Vary", name);
  }
  if (is_shareable_ && time_to_live <= *time_to_live_) return;

  std::vector<std::string> directives;
  for (const auto directive : answer.list("Cache-Control")) {
    if (is_one_of(cut(directive, '=').first, {"private", "no-store", "no-cache", "no-transform",
                                              "must-revalidate", "proxy-revalidate"})) {
      directives.emplace_back(directive);
    }
  }
  if (!is_shareable_ && !answer.lists("Cache-Control", "private"))
    directives.emplace_back("private");
  const auto age = parse_delta_seconds(answer.get("Age").value_or("")).value_or(Duration::zero());
  const auto lifetime = *time_to_live_ > Duration::zero() ? age + *time_to_live_ : Duration::zero();
  directives.push_back(
      fmt::format("max-age={}", std::chrono::floor<std::chrono::seconds>(lifetime).count()));
  answer.remove("Expires");
  answer.set("Cache-Control", fmt::to_string(fmt::join(directives, ", ")));
}

}  // namespace structcache::core
