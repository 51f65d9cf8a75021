#include "config/api_rules.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include "config/text_file.hpp"
#include "config/values/nearest.hpp"
#include "config/values/units.hpp"

namespace structcache::config {
namespace {

constexpr std::string_view path_letters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
constexpr auto key_members =
    std::to_array<std::string_view>({"name", "key", "key_sha256", "sources", "views", "rate"});

bool is_plain_name(std::string_view name) {
  return !name.empty() && name.find_first_not_of(path_letters) == std::string_view::npos;
}

std::string without_blanks(std::string text) {
  std::erase(text, ' ');
  return text;
}

Rate parse_rate(const std::string& written) {
  const auto text = without_blanks(written);
  const auto slash = text.find_first_not_of("0123456789");
  if (slash == 0 || slash > 7 || text[slash] != '/' || slash + 1 == text.size())
    throw Error(fmt::format(R"("{}" is not a rate; write it like 20/s or 600/10m)", written));
  const auto period = text.substr(slash + 1);
  const bool has_number = std::isdigit(static_cast<unsigned char>(period.front())) != 0;
  const Rate rate{std::stoul(text), parse_time(has_number ? period : "1" + period)};
  if (rate.count == 0 || rate.period < Time(1) || rate.period > std::chrono::days(31))
    throw Error("needs at least 1 query, in a period from 1ms to 31d");
  return rate;
}

// No message shows the value, which may be the key itself under the wrong name.
std::string read_key_digest(const Json& value) {
  auto digest = text_of(value);
  for (char& c : digest) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (digest.size() != 64 || digest.find_first_not_of("0123456789abcdef") != std::string::npos)
    throw Error("must be 64 hexadecimal digits, as `structcache new-key` prints them");
  return digest;
}

std::string read_key_text(const Json& value) {
  auto text = secret().read(value);
  if (text.empty() || !std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~'; }))
    throw Error("must be ASCII without spaces; `structcache new-key` makes one");
  return text;
}

template <typename T>
std::vector<T> read_restriction(const Kind<T>& kind, const Json& value) {
  auto members = list_of(kind).read(value);
  if (members.empty()) throw Error("an empty list would allow nothing; leave it out to allow all");
  return members;
}

void read_key_member(ApiKey& key, const std::string& member, const Json& value) {
  if (member == "key") {
    key.key = read_key_text(value);
  } else if (member == "key_sha256") {
    key.key_sha256 = read_key_digest(value);
  } else if (member == "sources") {
    key.sources = read_restriction(parsed<UrlPattern>(), value);
    for (const auto& source : key.sources) {
      if (source.names_host() || source.text() == "*") continue;
      throw Error(fmt::format(R"("{}" would match on any host; write it like {})", source.text(),
                              "https://*.example.com/*"));
    }
  } else if (member == "views") {
    key.views = read_restriction(any_text(), value);
  } else if (member == "rate") {
    key.rate = parse_rate(text_of(value));
  } else if (member != "name") {
    throw Error(fmt::format(R"(unknown; did you mean "{}"?)", nearest_name(member, key_members)));
  }
}

ApiKey read_api_key(const Json& value) {
  if (!value.is_object() || !value.contains("name"))
    throw Error(R"(each key needs "name" and "key", like {"name": "ios", "key": "…"})");
  ApiKey key{token().read(value["name"])};
  for (const auto& [member, content] : value.items()) {
    try {
      read_key_member(key, member, content);
    } catch (const Error& error) {
      throw Error(fmt::format(R"("{}" of {}: {})", member, key.name, error.what()));
    }
  }
  if (key.key.empty() == key.key_sha256.empty())
    throw Error(fmt::format(R"({} needs exactly one of "key" and "key_sha256")", key.name));
  return key;
}

Json write_api_key(const ApiKey& key) {
  Json value = {{"name", key.name}};
  if (key.key.empty()) {
    value["key_sha256"] = key.key_sha256;
  } else {
    value["key"] = secret().write(key.key);
  }
  if (!key.sources.empty()) value["sources"] = list_of(parsed<UrlPattern>()).write(key.sources);
  if (!key.views.empty()) value["views"] = key.views;
  if (key.rate)
    value["rate"] = fmt::format("{}/{}", key.rate->count, format_time(key.rate->period));
  return value;
}

std::vector<ApiKey> read_keys_file(const std::string& file) {
  try {
    const auto root = parse_json(read_text_file(file));
    if (!root.is_array()) throw Error(R"(expected a list, like [{"name": "ios", "key": "…"}])");
    return list_of(api_key()).read(root);
  } catch (const Error& error) {
    throw Error(fmt::format("api.keys_file: {}: {}", file, error.what()));
  }
}

}  // namespace

Kind<std::string> api_prefix() {
  const auto read = [](const Json& value) -> std::string {
    if (spells(value, "auto")) return "auto";
    if (spells(value, "off")) return "off";
    auto path = text_of(value);
    if (path.ends_with('/')) path.pop_back();
    if (!path.starts_with('/') || path.find("//") != std::string::npos || path.ends_with('/') ||
        path.find_first_not_of(std::string(path_letters) + '/') != std::string::npos) {
      throw Error("expected auto, off, or a path of letters, digits and - _ such as /v1");
    }
    return path;
  };
  return {Shape::text, read, any_text().write};
}

Kind<std::map<std::string, std::string>> api_views() {
  using Views = std::map<std::string, std::string>;
  const auto read = [](const Json& value) {
    if (!value.is_object())
      throw Error(R"(expected an object, like {"titles": {"xpath": "//item/title"}})");
    Views views;
    for (const auto& [name, view] : value.items()) {
      if (!is_plain_name(name))
        throw Error(fmt::format(R"(the name "{}" may hold only letters, digits and - _)", name));
      views[name] = view.dump();
    }
    return views;
  };
  const auto write = [](const Views& views) {
    auto value = Json::object();
    for (const auto& [name, view] : views) value[name] = Json::parse(view);
    return value;
  };
  return {Shape::scalar, read, write};
}

Kind<ApiKey> api_key() {
  return {Shape::scalar, read_api_key, write_api_key};
}

std::vector<ApiKey> read_api_keys(const Settings& settings) {
  const auto& api = settings.api;
  auto keys = api.keys_file.empty() ? api.keys : read_keys_file(api.keys_file);
  std::set<std::string_view> names;
  for (const auto& key : keys) {
    if (!names.insert(key.name).second)
      throw Error(fmt::format("api.keys: two keys are named {}", key.name));
    for (const auto& view : key.views) {
      if (api.views.contains(view)) continue;
      throw Error(fmt::format(R"(api.keys: {} names the view "{}", which api.views lacks)",
                              key.name, view));
    }
  }
  return keys;
}

}  // namespace structcache::config
