#include "core/caching/variant.hpp"

#include "core/http/syntax.hpp"
#include "xml/read/codings.hpp"

namespace structcache::core {
namespace {

// One spelling for values that mean the same. An absent field differs from an empty one.
std::string normalised_value(const Fields& request, std::string_view name) {
  if (!request.has(name)) return {};
  auto value = "=" + request.joined(name);
  if (is_one_of(name, {"Accept-Charset", "Accept-Encoding", "Accept-Language"})) {
    std::erase_if(value, [](char c) { return c == ' ' || c == '\t'; });
    return to_lower(value);
  }
  return value;
}

// What was chosen for gzip alone also does for a query's source, which is asked for in more
// codings.
bool is_gzip_for_a_source(const Variant::Choice& choice, const std::string& value) {
  static const auto of_sources =
      normalised_value({{"Accept-Encoding", xml::readable_codings}}, "Accept-Encoding");
  return choice.value == "=gzip" && choice.name == "accept-encoding" && value == of_sources;
}

}  // namespace

Variant Variant::of(const Fields& request, const Fields& response) {
  std::vector<std::string> names;
  for (const auto name : response.list("Vary")) names.push_back(to_lower(name));
  if (response.has("Content-Encoding")) names.emplace_back("accept-encoding");
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());

  std::vector<Choice> choices;
  choices.reserve(names.size());
  for (const auto& name : names) choices.push_back({name, normalised_value(request, name)});
  return Variant(std::move(choices));
}

bool Variant::matches(const Fields& request) const {
  return std::ranges::all_of(choices(), [&](const Choice& choice) {
    const auto value = normalised_value(request, choice.name);
    return value == choice.value || is_gzip_for_a_source(choice, value);
  });
}

bool Variant::overlaps(const Variant& other) const {
  return std::ranges::all_of(choices(), [&](const Choice& choice) {
    const auto same_field = std::ranges::find(other.choices(), choice.name, &Choice::name);
    return same_field == other.choices().end() || *same_field == choice;
  });
}

std::string Variant::key_for(const Fields& request) const {
  std::string key;
  for (const auto& choice : choices())
    key += '\n' + choice.name + normalised_value(request, choice.name);
  return key;
}

std::size_t Variant::memory_bytes() const {
  std::size_t bytes = 0;
  for (const auto& choice : choices())
    bytes += sizeof(Choice) + choice.name.size() + choice.value.size();
  return bytes;
}

}  // namespace structcache::core
