#include "config/loader.hpp"

#include <algorithm>
#include <set>
#include <sstream>

#include <fmt/format.h>

#include "config/cluster_rules.hpp"
#include "config/table.hpp"
#include "config/text_file.hpp"
#include "config/values/nearest.hpp"

namespace structcache::config {
namespace {

using Table = std::vector<Setting>;

// A key may be misspelt, or right but outside its section.
std::string_view nearest_key(const Table& table, std::string_view key) {
  const auto last_part = [](std::string_view dotted) {
    return dotted.substr(dotted.rfind('.') + 1);
  };
  return std::ranges::min_element(table, {},
                                  [&](const Setting& setting) {
                                    return std::min(
                                        edit_distance(key, setting.key),
                                        edit_distance(last_part(key), last_part(setting.key)) + 3);
                                  })
      ->key;
}

const Setting& setting_named(const Table& table, std::string_view key) {
  const auto found = std::ranges::find(table, key, &Setting::key);
  if (found != table.end()) return *found;
  throw Error(
      fmt::format(R"(unknown setting "{}"; did you mean "{}"?)", key, nearest_key(table, key)));
}

void assign(const Setting& setting, const Json& value) {
  try {
    setting.read(value);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", setting.key, error.what()));
  }
}

void assign_all(const Table& table, const Json& object, const std::string& prefix,
                std::set<std::string>& assigned) {
  for (const auto& [name, value] : object.items()) {
    const auto key = prefix + name;
    const auto is = [&](const Setting& setting) { return setting.key == key; };
    const auto is_inside = [&](const Setting& setting) {
      return setting.key.starts_with(key + '.');
    };
    if (value.is_object() && std::ranges::none_of(table, is) &&
        (!value.empty() || std::ranges::any_of(table, is_inside))) {
      assign_all(table, value, key + '.', assigned);
      continue;
    }
    if (!assigned.insert(key).second) throw Error(fmt::format(R"("{}" is set twice)", key));
    assign(setting_named(table, key), value);
  }
}

Json json_of_assigned(std::string_view text, Shape shape) {
  if (shape == Shape::text) return text;
  // An IPv6 address starts with a bracket too, but has no quotes.
  const bool looks_like_json =
      text.starts_with('{') || (text.starts_with('[') && text.find('"') != std::string_view::npos);
  if (looks_like_json || Json::accept(text)) return parse_json(text);
  if (shape == Shape::scalar) return text;

  auto members = Json::array();
  std::string spaced(text);
  std::ranges::replace(spaced, ',', ' ');
  std::istringstream words(spaced);
  for (std::string word; words >> word;) members.push_back(word);
  return members;
}

}  // namespace

void apply_json(Settings& settings, std::string_view text, const std::filesystem::path& folder) {
  const auto root = parse_json(text);
  if (!root.is_object())
    throw Error(R"(expected a JSON object, like {"listen": "127.0.0.1:3128"})");
  std::set<std::string> assigned;
  assign_all(table_of(settings, folder), root, "", assigned);
}

void apply_file(Settings& settings, const std::filesystem::path& path) {
  try {
    apply_json(settings, read_text_file(path), std::filesystem::absolute(path).parent_path());
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", path.string(), error.what()));
  }
}

void apply_assignment(Settings& settings, std::string_view assignment) {
  const auto equals = assignment.find('=');
  if (equals == std::string_view::npos)
    throw Error(fmt::format(R"("{}" is not KEY=VALUE)", assignment));
  const auto table = table_of(settings);
  const auto& setting = setting_named(table, assignment.substr(0, equals));
  assign(setting, json_of_assigned(assignment.substr(equals + 1), setting.shape));
}

void validate(const Settings& settings) {
  if (settings.tls.listen && (settings.tls.certificate.empty() || settings.tls.key.empty())) {
    throw Error("tls.listen needs tls.certificate and tls.key");
  }
  if (!settings.origin && !settings.forward_enabled() && !settings.gateway_enabled() &&
      settings.api_prefix().empty()) {
    throw Error("nothing would be served: set origin, forward.enabled or gateway.enabled");
  }
  validate_cluster(settings);
  if (!settings.api.keys.empty() && !settings.api.keys_file.empty()) {
    throw Error("give only one of api.keys and api.keys_file");
  }
  const auto& access = settings.access;
  if (!access.admin_token.empty() && !access.admin_token_file.empty()) {
    throw Error("give only one of access.admin_token and access.admin_token_file");
  }
  const bool has_token = !access.admin_token.empty() || !access.admin_token_file.empty();
  if (settings.admin && !has_token && settings.admin->host != "localhost") {
    const auto address = Address::parse(settings.admin->host);
    if (!address ||
        (!Network::parse("127.0.0.0/8").contains(*address) && address != Address::parse("::1"))) {
      throw Error(
          "admin: away from loopback the listener needs access.admin_token or "
          "access.admin_token_file");
    }
  }
}

}  // namespace structcache::config
