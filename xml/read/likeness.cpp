#include "xml/read/likeness.hpp"

#include <string>

#include "xml/read/encoding.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

bool is_xml_type(std::string_view content_type) {
  const auto type = trim_space(content_type.substr(0, content_type.find(';')));
  const auto subtype = type.substr(type.find_last_of("/+") + 1);
  return equals_in_any_case(subtype, "xml");
}

bool is_html_tag(std::string_view name) {
  std::string_view tags =
      "a article b body br button center div em font footer form frameset h1 h2 h3 h4 h5 h6 head "
      "header hr i iframe img input li link main meta nav noscript ol p pre script section span "
      "strong style table td title tr ul";
  while (!tags.empty()) {
    if (equals_in_any_case(take_word(tags), name)) return true;
  }
  return false;
}

}  // namespace

Likeness likeness_of(const Prolog& prolog, std::string_view content_type) {
  const bool typed = is_xml_type(content_type);
  if (equals_in_any_case(prolog.doctype, "html") || equals_in_any_case(prolog.root, "html")) {
    return typed ? Likeness::xml : Likeness::html_page;
  }
  if (prolog.ending == Prolog::Ending::end_of_text) return Likeness::too_short;
  if (prolog.has_declaration || !prolog.doctype.empty()) return Likeness::xml;
  if (prolog.ending == Prolog::Ending::something_else) return Likeness::other;
  const bool served_as_html = starts_in_any_case(trim_space(content_type), "text/html");
  return served_as_html && is_html_tag(prolog.root) ? Likeness::html_fragment : Likeness::xml;
}

Likeness likeness_of_start(std::string_view bytes, std::string_view content_type) {
  // The longest signature of an encoding or of compression has four bytes.
  if (bytes.size() < 4) return Likeness::too_short;
  bytes = bytes.substr(0, telling_bytes);
  std::string converted;
  if (const auto wide = wide_encoding_of(bytes)) {
    converted = convert_to_utf8(bytes, *wide, telling_bytes).text;
    bytes = converted;
  }
  return likeness_of(scan_prolog(bytes), content_type);
}

}  // namespace structcache::xml
