#include "xml/read/hints.hpp"

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

bool is_among(std::string_view name, std::string_view words) {
  while (!words.empty()) {
    if (equals_in_any_case(take_word(words), name)) return true;
  }
  return false;
}

}  // namespace

bool is_xml_type(std::string_view content_type) {
  const auto type = trim_space(content_type.substr(0, content_type.find(';')));
  const auto subtype = type.substr(type.find_last_of("/+") + 1);
  return equals_in_any_case(subtype, "xml");
}

bool is_html_type(std::string_view content_type) {
  return starts_in_any_case(trim_space(content_type), "text/html");
}

bool is_html_tag(std::string_view name) {
  return is_stray_html_tag(name) ||
         is_among(name,
                  "a article aside blockquote body button code dl figure footer form frameset head "
                  "header input label li main nav ol section select table td textarea title tr ul "
                  "xmp");
}

bool is_stray_html_tag(std::string_view name) {
  return is_among(name,
                  "b br center div em font h1 h2 h3 h4 h5 h6 hr i iframe img link meta noscript p "
                  "pre script small span strong style u");
}

}  // namespace structcache::xml
