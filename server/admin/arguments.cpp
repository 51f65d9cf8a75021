#include "server/admin/arguments.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "server/client/whole_content.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_api_content = 64 * config::kibibyte;

core::Url url_in_argument(std::string_view name, const std::string& text,
                          const config::Settings& settings) {
  const bool is_on_site = settings.origin && text.starts_with('/');
  if (auto url = core::Url::parse(is_on_site ? settings.origin->text() + text : text)) {
    return std::move(*url);
  }
  throw Problem(problems::bad_request,
                fmt::format("`{}` must start with http:// or https:// and a valid host, and have "
                            "no spaces, user name or password.",
                            name));
}

}  // namespace

ApiArguments ApiArguments::in_target(std::string_view target, const Names& known) {
  ApiArguments arguments;
  for (auto rest = core::cut(target, '?').second; !rest.empty();) {
    const auto [pair, others] = core::cut(rest, '&');
    const auto [name, value] = core::cut(pair, '=');
    if (!pair.empty()) arguments.add(core::form_decode(name), core::form_decode(value), known);
    rest = others;
  }
  return arguments;
}

Task<ApiArguments> ApiArguments::in_content(Exchange& exchange, Names known) {
  const auto text = co_await read_whole_content(exchange, max_api_content);
  const auto object = nlohmann::json::parse(text, nullptr, false);
  if (!object.is_object()) {
    throw Problem(problems::bad_request,
                  R"(The content must be a JSON object, such as {"url": "http://example.com/"}.)");
  }
  ApiArguments arguments;
  for (const auto& member : object.items()) {
    if (!member.value().is_string()) {
      throw Problem(problems::bad_request, fmt::format("`{}` must be a string.", member.key()));
    }
    arguments.add(member.key(), member.value().get<std::string>(), known);
  }
  co_return arguments;
}

void ApiArguments::add(const std::string& name, std::string value, const Names& known) {
  if (std::ranges::find(known, name) == known.end()) {
    throw Problem(problems::bad_request,
                  fmt::format("`{}` is unknown here. Use `{}`.", name, fmt::join(known, "` or `")));
  }
  values_[name] = std::move(value);
}

std::optional<std::string> ApiArguments::get(std::string_view name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

std::string ApiArguments::require(std::string_view name) const {
  auto value = get(name).value_or("");
  if (value.empty()) {
    throw Problem(problems::bad_request, fmt::format("`{}` is missing or empty.", name));
  }
  return value;
}

core::Url ApiArguments::url(const config::Settings& settings) const {
  return url_in_argument("url", require("url"), settings);
}

std::string ApiArguments::prefix(const config::Settings& settings) const {
  const auto text = require("prefix");
  if (core::is_one_of(text, {"http", "http://", "https://"})) return core::to_lower(text);
  return url_in_argument("prefix", text, settings).text();
}

}  // namespace structcache::server
