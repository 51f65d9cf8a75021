#include "xml/read/xml_declaration.hpp"

#include <optional>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

std::string_view after_space(std::string_view text) {
  return text.substr(take_while(text, is_space).size());
}

// Takes ` name="value"` off `rest`, if it starts so, and gives the value.
std::optional<std::string_view> take_setting(std::string_view& rest, std::string_view name) {
  auto text = after_space(rest);
  if (text.size() == rest.size() || !text.starts_with(name)) return std::nullopt;
  text = after_space(text.substr(name.size()));
  if (!text.starts_with('=')) return std::nullopt;
  text = after_space(text.substr(1));
  if (!text.starts_with('"') && !text.starts_with('\'')) return std::nullopt;
  const auto value = take_while(
      text.substr(1), [](char c) { return is_ascii(c) && c != ':' && may_be_in_name(c); });
  if (!text.substr(1 + value.size()).starts_with(text.front())) return std::nullopt;
  rest = text.substr(value.size() + 2);
  return value;
}

}  // namespace

std::string_view leading_declaration(std::string_view text) {
  if (!text.starts_with("<?")) return {};
  const auto target = after_space(text.substr(2));
  if (!starts_in_any_case(target, "xml") || target.size() == 3 || may_be_in_name(target[3])) {
    return {};
  }
  const auto end = text.find_first_of("<>", 1);
  return text.substr(0, end != std::string_view::npos && text[end] == '>' ? end + 1 : end);
}

bool is_well_formed_declaration(std::string_view declaration) {
  constexpr std::string_view opener = "<?xml";
  if (!declaration.starts_with(opener)) return false;
  auto rest = declaration.substr(opener.size());
  if (!take_setting(rest, "version")) return false;
  const auto encoding = take_setting(rest, "encoding").value_or("UTF-8");
  const auto standalone = take_setting(rest, "standalone").value_or("no");
  return !encoding.empty() && is_letter(encoding.front()) &&
         (standalone == "yes" || standalone == "no") && after_space(rest) == "?>";
}

}  // namespace structcache::xml
