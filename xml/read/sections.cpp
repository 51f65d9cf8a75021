#include "xml/read/sections.hpp"

#include <algorithm>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

std::size_t length_through(std::string_view text, std::string_view closer, std::size_t from) {
  const auto found = text.find(closer, from);
  return found == std::string_view::npos ? text.size() : found + closer.size();
}

}  // namespace

std::size_t literal_section_length(std::string_view text) {
  if (text.starts_with("<?")) return length_through(text, "?>", 2);
  if (text.starts_with("<!--")) return length_through(text, "-->", 4);
  if (text.starts_with("<![CDATA[")) return length_through(text, "]]>", 9);
  return 0;
}

std::size_t doctype_length(std::string_view text) {
  if (!starts_in_any_case(text, doctype_keyword)) return 0;
  bool in_subset = false;
  for (std::size_t at = 1; at < text.size();) {
    const char c = text[at];
    if (c == '>' && !in_subset) return at + 1;
    if (c == '[' || c == ']') in_subset = c == '[';
    if (c == '"' || c == '\'') {
      at = length_through(text, text.substr(at, 1), at + 1);
    } else {
      at += c == '<' ? std::max<std::size_t>(literal_section_length(text.substr(at)), 1) : 1;
    }
  }
  return text.size();
}

}  // namespace structcache::xml
