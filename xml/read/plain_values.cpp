#include "xml/read/plain_values.hpp"

#include <algorithm>
#include <cstring>

#include "xml/read/character_reference.hpp"
#include "xml/text/names.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// Moves both pointers past the reference at `in`. No character is longer than a reference to it.
bool replace_reference(const char*& in, char*& out, const ShortEntities& entities) {
  // A longer one is left to Expat.
  const std::string_view start(in, lane_count);
  const auto replaces = [&](std::string_view reference, char character) {
    if (!start.starts_with(reference)) return false;
    in += reference.size();
    *out++ = character;
    return true;
  };
  if (replaces("&lt;", '<') || replaces("&gt;", '>') || replaces("&amp;", '&') ||
      replaces("&quot;", '"') || replaces("&apos;", '\'')) {
    return true;
  }
  if (const auto end = start.find(';'); start[1] != '#' && end != std::string_view::npos) {
    const auto entity = entities.find(start.substr(1, end - 1));
    if (entity == entities.end()) return false;
    in += end + 1;
    out = std::ranges::copy(entity->second, out).out;
    return true;
  }
  const auto reference = character_reference(start);
  if (!reference || !is_xml_character(reference->code)) return false;
  in += reference->length;
  out += to_utf8(reference->code).copy(out, reference->length);
  return true;
}

// `Suspect` starts what the value must not have: `<` itself, or `]]>`.
template <char Suspect>
std::optional<std::string_view> unescaped(char* value, const ShortEntities& entities) {
  const auto stops = [](Lanes bytes) { return (bytes == 0) | (bytes == '&') | (bytes == Suspect); };
  char* out = value + find_certain_byte(value, stops);
  for (const char* in = out; *in != '\0';) {
    if (*in == '&') {
      if (!replace_reference(in, out, entities)) return std::nullopt;
    } else if (Suspect == '<' || (in[1] == ']' && in[2] == '>')) {
      return std::nullopt;
    } else {
      *out++ = *in++;
    }
    const auto length = find_certain_byte(in, stops);
    std::memmove(out, in, length);
    in += length;
    out += length;
  }
  return std::string_view(value, out);
}

}  // namespace

bool is_short_entity(std::string_view name, std::string_view text) {
  return !text.empty() && text.size() <= name.size() + 2 &&
         text.find_first_of("<&] \t\r\n") == std::string_view::npos;
}

bool has_forbidden_character(std::string_view text) {
  const auto look = [](Lanes bytes) { return may_be_forbidden(bytes); };
  for (auto at = find_byte(text, 0, look); at < text.size(); at = find_byte(text, at + 1, look)) {
    if (!is_xml_character(first_code_point(text.substr(at)))) return true;
  }
  return false;
}

std::string_view plain_name(const char* name) {
  const auto ascii = find_certain_byte(name, [](Lanes bytes) { return bytes - 1 >= 0x7F; });
  if (name[ascii] == '\0') return {name, ascii};
  const std::string_view whole = name;
  return leading_name(whole).size() == whole.size() ? whole : std::string_view();
}

std::optional<std::string_view> plain_text(char* text, const ShortEntities& entities) {
  return unescaped<']'>(text, entities);
}

std::optional<std::string_view> plain_attribute_value(char* value, const ShortEntities& entities) {
  return unescaped<'<'>(value, entities);
}

std::string_view collapse_spaces(std::span<char> value) {
  std::size_t size = 0;
  for (const char c : value) {
    if (c != ' ' || (size > 0 && value[size - 1] != ' ')) value[size++] = c;
  }
  if (size > 0 && value[size - 1] == ' ') --size;
  return {value.data(), size};
}

}  // namespace structcache::xml
