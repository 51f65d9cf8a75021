// A request target, and after `~~~` a reference such as a redirect gives.

#include <fmt/format.h>

#include "core/answers/query_split.hpp"
#include "server/proxy/target.hpp"
#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

bool fits_request_line(std::string_view text) {
  return std::ranges::none_of(text, [](unsigned char c) { return c <= ' ' || c == 0x7f; });
}

std::string with_every_byte_encoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char c : text) encoded += fmt::format("%{:02X}", c);
  return encoded;
}

void check_url(const core::Url& url) {
  require(fits_request_line(url.text()), "a URL fits on a request line");
  require(url.target().starts_with('/'), "a URL's target starts with a slash");
  require(url.authority().find_first_of("@/\\?#%") == std::string_view::npos,
          "no other parser could see another host in an authority");
  const auto again = core::Url::parse(url.text());
  require(again && again->text() == url.text(), "a URL's text is its own normal form");
  require(again->host() == url.host() && again->port() == url.port(),
          "the cache key names the host and port that are dialled");
}

void check_reference(const core::Url& base, std::string_view reference) {
  const auto resolved = base.resolve(reference);
  if (!resolved) return;
  check_url(*resolved);
  const auto path = std::string(core::cut(resolved->target(), '?').first) + '/';
  require(path.find("/./") == std::string::npos && path.find("/../") == std::string::npos,
          "a resolved path has no dot segments");
  reference = core::trim(reference);
  if (!reference.starts_with("//") && !core::istarts_with(reference, "http")) {
    require_equal(resolved->origin(), base.origin(), "a relative reference stays on its origin");
  }
}

void check_split(const core::Url& url, const server::QueryTarget& query) {
  check_url(query.document);
  require(url.text().starts_with(query.document.text() + '?'),
          "the document is what precedes a question mark");
  require(!core::split_query(query.document.target()), "the split is the first possible one");
  const auto respelt =
      fmt::format("{}?{}", query.document.target(), with_every_byte_encoded(query.expression));
  const auto split = core::split_query(respelt);
  require(
      split && split->source == query.document.target() && split->expression == query.expression,
      "encoding an expression changes nothing");
}

void check_parser(const config::Settings& settings, std::string_view text,
                  std::string_view reference) {
  try {
    const auto target = server::TargetParser(settings).parse({"GET", std::string(text)});
    check_url(target.url);
    check_reference(target.url, reference);
    if (target.query) check_split(target.url, *target.query);
    if (settings.origin) {
      require_equal(target.url.origin(), settings.origin->text(), "a site is no open proxy");
    }
  } catch (const server::Problem& problem) {
    require(problem.kind().status / 100 == 4, "a bad target is the client's fault");
  }
}

void check_tunnel(const config::Settings& settings, std::string_view text) {
  try {
    const auto url = server::TargetParser(settings).parse_tunnel(text, server::Ingress::forward);
    check_url(url);
    require(core::parse_digits(text.substr(text.rfind(':') + 1)) == url.port(),
            "a tunnel leads to the port that was written");
  } catch (const server::Problem& problem) {
    require(problem.kind().status == 400, "a bad tunnel target is the client's fault");
  }
}

void check_request_target(std::string_view input) {
  const auto [text, reference] = sections<2>(input);
  require_equal(core::percent_decode(with_every_byte_encoded(text)), text,
                "decoding undoes encoding");
  if (!fits_request_line(text)) {
    // The HTTP parser refuses these, but a URL may also come from a peer or a purge.
    require(!core::Url::parse(text), "a URL has no blank or control character");
    return;
  }
  config::Settings settings;
  check_parser(settings, text, reference);
  check_tunnel(settings, text);
  settings.origin = config::Site::parse("https://site.example");
  check_parser(settings, text, reference);
}

const Target request_target("request_target", check_request_target);

}  // namespace
}  // namespace structcache::fuzz
