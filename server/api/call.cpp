#include "server/api/call.hpp"

#include <array>

#include <fmt/format.h>

#include "config/json.hpp"
#include "config/values/error.hpp"
#include "config/values/nearest.hpp"
#include "core/http/url.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {
namespace {

// Room for more than a valid query has, so that the usual excess gets the exact message.
constexpr std::size_t max_object_members = 256;
// What every JSON reader holds exactly.
constexpr std::uint64_t largest_count = (std::uint64_t{1} << 53) - 1;

constexpr auto plain_names = std::to_array<std::string_view>(
    {"url", "xpath", "sort", "order", "offset", "limit", "format", "drop", "newest"});

// Parameters such as `field.title`, and the JSON objects that hold the same.
struct Family {
  std::string_view prefix;
  std::string_view object;
};
constexpr auto families =
    std::to_array<Family>({{"field.", "fields"}, {"list.", "lists"}, {"var.", "vars"}});

template <typename... Arguments>
Problem bad_call(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  return {problems::bad_request, fmt::format(text, std::forward<Arguments>(arguments)...)};
}

template <typename T, typename Value>
void set_once(std::optional<T>& member, std::string_view name, Value&& value) {
  if (member.has_value()) throw bad_call("{} is given twice.", quoted_name(name));
  member = std::forward<Value>(value);
}

std::size_t count_in(std::string_view name, std::string_view text) {
  const auto count = core::parse_digits(text);
  if (count.value_or(UINT64_MAX) <= largest_count) return count.value_or(0);
  throw bad_call("`{}` must be a whole number from 0 to {}.", name, largest_count);
}

bool takes_count(std::string_view name) {
  return name == "offset" || name == "limit" || name == "newest";
}

Problem unknown_parameter(std::string_view name) {
  std::vector<std::string> names(plain_names.begin(), plain_names.end());
  names.emplace_back("key");
  const auto dot = name.find_first_of(".[");
  const auto own = dot == std::string_view::npos ? "NAME" : name.substr(dot + 1, 64);
  for (const auto& family : families) {
    names.push_back(fmt::format("{}{}", family.prefix, own));
    if (name.starts_with(family.prefix.substr(0, family.prefix.size() - 1))) {
      names = {names.back()};
      break;
    }
  }
  return bad_call(
      "Unknown parameter {}; did you mean `{}`? If it is a part of the source's URL, encode that "
      "URL as a whole.",
      quoted_name(name), config::nearest_name(name, names));
}

Problem unknown_member(std::string_view name) {
  std::vector<std::string_view> names(plain_names.begin(), plain_names.end());
  for (const auto& family : families) names.push_back(family.object);
  return bad_call("Unknown member {}; did you mean `{}`?", quoted_name(name),
                  config::nearest_name(core::cut(name, '.').first, names));
}

void add_named(xml::QuerySpec& spec, const Family& family, std::string_view name,
               std::string value) {
  if (spec.fields.size() + spec.variables.size() == max_object_members) {
    throw Problem(problems::query_limit,
                  fmt::format("The query has too many fields, lists and variables; a record may "
                              "have {} fields and lists.",
                              xml::QuerySpec::max_fields));
  }
  if (family.object != "vars") {
    spec.fields.push_back({std::string(name), std::move(value), family.object == "lists"});
  } else if (!spec.variables.emplace(name, std::move(value)).second) {
    throw bad_call("The variable {} is given twice.", quoted_name(name));
  }
}

void add_object(xml::QuerySpec& spec, const Family& family, const CallJson& object) {
  if (!object.is_object()) throw bad_call("`{}` must be an object.", family.object);
  for (const auto& [name, value] : object.items()) {
    if (value.is_null()) continue;
    if (!value.is_string() && !(value.is_number() && family.object == "vars"))
      throw bad_call("{} in `{}` must be a string.", quoted_name(name), family.object);
    add_named(spec, family, name, value.is_string() ? value.get<std::string>() : value.dump());
  }
}

// Some encoders write every number with a fraction.
std::string text_of_count(const CallJson& value) {
  return value.is_number_float() ? fmt::to_string(value.get<double>()) : value.dump();
}

template <typename Visit>
void each_parameter(std::string_view query, const Visit& visit) {
  while (!query.empty()) {
    const auto pair = query.substr(0, query.find('&'));
    query.remove_prefix(std::min(pair.size() + 1, query.size()));
    const auto name = pair.substr(0, pair.find('='));
    if (!pair.empty())
      visit(core::form_decode(name), pair.substr(std::min(name.size() + 1, pair.size())), pair);
  }
}

}  // namespace

xml::Format format_named(std::string_view name) {
  if (name == "json") return xml::Format::json;
  if (name == "xml") return xml::Format::xml;
  if (name == "text") return xml::Format::text;
  throw bad_call("`format` must be json, xml or text.");
}

Parameters Parameters::of(std::string_view query) {
  Parameters parted;
  parted.rest.reserve(query.size() + 1);
  each_parameter(query, [&](std::string_view name, std::string_view value, std::string_view pair) {
    if (name == "url") {
      set_once(parted.url, name, core::form_decode(value));
    } else if (name == "key") {
      // A key has no spaces, and Base64 has pluses.
      set_once(parted.key, name, core::percent_decode(value));
    } else {
      parted.rest.append(pair) += '&';
    }
  });
  return parted;
}

Call call_in_parameters(std::string_view parameters) {
  Call call;
  each_parameter(parameters,
                 [&](std::string_view name, std::string_view value, std::string_view /*pair*/) {
                   add_parameter(call, name, core::form_decode(value));
                 });
  return call;
}

void add_parameter(Call& call, std::string_view name, std::string value) {
  auto& spec = call.spec;
  for (const auto& family : families) {
    if (!name.starts_with(family.prefix)) continue;
    add_named(spec, family, name.substr(family.prefix.size()), std::move(value));
    return;
  }
  if (name == "xpath") {
    set_once(spec.xpath, name, std::move(value));
  } else if (name == "sort") {
    set_once(spec.sort, name, std::move(value));
  } else if (name == "drop") {
    set_once(spec.drop, name, std::move(value));
  } else if (name == "order") {
    if (value != "asc" && value != "desc") throw bad_call("`order` must be asc or desc.");
    set_once(spec.is_descending, name, value == "desc");
  } else if (name == "offset") {
    set_once(spec.offset, name, count_in(name, value));
  } else if (name == "limit") {
    set_once(spec.limit, name, count_in(name, value));
  } else if (name == "newest") {
    set_once(spec.newest, name, count_in(name, value));
  } else if (name == "format") {
    set_once(call.format, name, format_named(value));
  } else {
    throw unknown_parameter(name);
  }
}

CallJson parse_call_json(std::string_view text) {
  CallJson object;
  try {
    object = config::parse_json(text, max_object_members);
  } catch (const config::Error& error) {
    throw bad_call("The content cannot be read as JSON: {:.200}.", error.what());
  }
  if (object.is_object()) return object;
  throw bad_call("The content must be a JSON object.");
}

std::optional<std::string> take_text(CallJson& object, const std::string& name) {
  const auto found = object.find(name);
  if (found == object.end()) return std::nullopt;
  if (!found->is_string() && !found->is_null()) throw bad_call("`{}` must be a string.", name);
  auto text = found->is_null() ? std::nullopt : std::optional(found->get<std::string>());
  object.erase(name);
  return text;
}

Call call_in_json(const CallJson& object) {
  Call call;
  for (const auto& member : object.items()) {
    const auto& name = member.key();
    const auto& value = member.value();
    const auto* family = std::ranges::find(families, name, &Family::object);
    if (family == families.end() && std::ranges::count(plain_names, name) == 0)
      throw unknown_member(name);
    if (value.is_null()) continue;
    if (family != families.end()) {
      add_object(call.spec, *family, value);
    } else if (takes_count(name)) {
      add_parameter(call, name, text_of_count(value));
    } else if (value.is_string()) {
      add_parameter(call, name, value.get<std::string>());
    } else {
      throw bad_call("`{}` must be a string.", name);
    }
  }
  return call;
}

std::string quoted_name(std::string_view name) {
  constexpr std::size_t longest = 64;
  return fmt::format("`{}{}`", name.substr(0, longest), name.size() > longest ? "…" : "");
}

}  // namespace structcache::server
