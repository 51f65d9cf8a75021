#include "core/caching/cache_control.hpp"

#include <tuple>

#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

constexpr std::uint64_t longest_delta_seconds = std::uint64_t{1} << 31;

class Directive {
 public:
  explicit Directive(std::string_view text) { std::tie(name_, argument_) = cut(text, '='); }

  bool is(std::string_view name) const { return iequals(name_, name); }
  std::string_view argument() const { return unquote(argument_); }

  void read(std::string_view name, bool& flag) const { flag = flag || is(name); }

  void read(std::string_view name, std::optional<Duration>& time) const {
    if (is(name) && !time) time = parse_delta_seconds(argument()).value_or(Duration::zero());
  }

 private:
  std::string_view name_;
  std::string_view argument_;
};

}  // namespace

std::optional<Duration> parse_delta_seconds(std::string_view text) {
  const auto seconds = parse_digits(text);
  if (!seconds) return std::nullopt;
  return std::chrono::seconds(std::min(*seconds, longest_delta_seconds));
}

RequestDirectives RequestDirectives::of(const Fields& request) {
  RequestDirectives found;
  if (!request.has("Cache-Control")) {
    found.no_cache = request.lists("Pragma", "no-cache");
    return found;
  }
  for (const auto text : request.list("Cache-Control")) {
    const Directive directive(text);
    if (directive.is("max-stale") && directive.argument().empty()) {
      found.max_stale = std::chrono::seconds(longest_delta_seconds);
    }
    directive.read("max-age", found.max_age);
    directive.read("max-stale", found.max_stale);
    directive.read("min-fresh", found.min_fresh);
    directive.read("stale-if-error", found.stale_if_error);
    directive.read("no-cache", found.no_cache);
    directive.read("no-store", found.no_store);
    directive.read("no-transform", found.no_transform);
    directive.read("only-if-cached", found.only_if_cached);
  }
  return found;
}

ResponseDirectives ResponseDirectives::of(const Fields& response) {
  ResponseDirectives found;
  if (!response.has("Cache-Control")) {
    // Only requests should carry this, but origins that send it mean it.
    found.no_cache = response.lists("Pragma", "no-cache");
    return found;
  }
  for (const auto text : response.list("Cache-Control")) {
    const Directive directive(text);
    if (directive.is("no-cache") && !directive.argument().empty()) {
      for (const auto name : split_list(directive.argument()))
        found.no_cache_fields.emplace_back(name);
      continue;
    }
    directive.read("max-age", found.max_age);
    directive.read("s-maxage", found.s_maxage);
    directive.read("stale-while-revalidate", found.stale_while_revalidate);
    directive.read("stale-if-error", found.stale_if_error);
    directive.read("no-cache", found.no_cache);
    directive.read("no-store", found.no_store);
    directive.read("private", found.is_private);
    directive.read("public", found.is_public);
    directive.read("must-revalidate", found.must_revalidate);
    directive.read("proxy-revalidate", found.proxy_revalidate);
    directive.read("must-understand", found.must_understand);
  }
  return found;
}

}  // namespace structcache::core
