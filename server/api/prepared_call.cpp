#include "server/api/prepared_call.hpp"

#include <utility>

#include "core/answers/answer.hpp"
#include "server/query/xml_problem.hpp"

namespace structcache::server {
namespace {

bool needs_normalising(std::string_view url) {
  return url.find("/.") != std::string_view::npos ||
         std::ranges::any_of(url, [](unsigned char c) { return c <= ' ' || c > '~' || c == '#'; });
}

}  // namespace

PreparedCall PreparedCall::of(const Call& call, const xml::QueryLimits& limits) {
  PreparedCall prepared{.format = call.format};
  try {
    prepared.query = std::make_shared<const xml::Query>(xml::Query::of(call.spec, limits));
  } catch (const xml::Error& error) {
    throw problem_for(error, call.spec.xpath.value_or(""));
  }
  const auto insist_on = [&](xml::Format format, const char* reason) {
    if (call.format.value_or(format) != format) throw Problem(problems::bad_request, reason);
    prepared.format = format;
  };
  if (prepared.query->gives_only_json())
    insist_on(xml::Format::json, "Records are JSON only, so leave `format` out.");
  if (prepared.query->gives_document())
    insist_on(xml::Format::xml, "`drop` and `newest` give XML, so leave `format` out.");
  return prepared;
}

xml::Format PreparedCall::format_for(const core::Fields& request) const {
  return format ? *format : core::choose_format(request.joined("Accept"), xml::Format::json);
}

core::Url source_url(std::string_view text, const std::optional<core::Url>& site) {
  text = core::trim(text);
  std::optional<core::Url> url;
  if (site && text.starts_with('/')) {
    url = site->resolve(text);
  } else if (!needs_normalising(text)) {
    url = core::Url::parse(text);
  } else if (core::istarts_with(text, "http://") || core::istarts_with(text, "https://")) {
    // An absolute reference takes nothing from its base.
    static const auto any_base = core::Url::parse("http://base.invalid/");
    if (any_base) url = any_base->resolve(text);
  }
  if (url) return std::move(*url);
  // The text itself is left out, as it may hold a password.
  throw Problem(problems::bad_request,
                "`url` must be an http or https URL with a valid host and port, and without a user "
                "name or password. Encode it once.");
}

PreparedHandle CallMemo::find(const std::string& text) {
  if (const auto known = recent_.find(text); known != recent_.end()) return known->second;
  const auto older = older_.find(text);
  return older == older_.end() ? nullptr : keep(text, older->second);
}

PreparedHandle CallMemo::keep(std::string text, PreparedHandle call) {
  // Some hundreds of everyday calls, whose syntax trees take a few MiB.
  constexpr std::size_t generation_bytes = std::size_t{192} << 10;
  if (recent_bytes_ > generation_bytes) {
    older_ = std::exchange(recent_, {});
    recent_bytes_ = 0;
  }
  recent_bytes_ += text.size() + call->query->canonical().size();
  recent_.emplace(std::move(text), call);
  return call;
}

}  // namespace structcache::server
