#include "xml/read/likeness.hpp"

#include <string>

#include "xml/read/encoding.hpp"
#include "xml/read/hints.hpp"
#include "xml/read/text_decoder.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {

Likeness likeness_of(const Prolog& prolog, std::string_view content_type) {
  const bool typed = is_xml_type(content_type);
  if (equals_in_any_case(prolog.doctype, "html") || equals_in_any_case(prolog.root, "html")) {
    return typed ? Likeness::xml : Likeness::html_page;
  }
  if (prolog.ending == Prolog::Ending::end_of_text) return Likeness::too_short;
  if (prolog.junk_is_doubtful) return Likeness::possible_quotation;
  if (prolog.has_declaration() || !prolog.doctype.empty()) return Likeness::xml;
  if (prolog.ending == Prolog::Ending::possible_junk) return Likeness::too_short;
  if (prolog.ending == Prolog::Ending::something_else) return Likeness::other;
  return is_html_type(content_type) && is_html_tag(prolog.root) ? Likeness::html_fragment
                                                                : Likeness::xml;
}

Likeness likeness_of_start(std::string_view bytes, std::string_view content_type) {
  // The longest signature of an encoding or of compression has four bytes.
  if (bytes.size() < 4) return Likeness::too_short;
  bytes = bytes.substr(0, telling_bytes);
  std::string converted;
  if (const auto wide = wide_encoding_of(bytes)) {
    TextDecoder(*wide).decode(bytes, false, converted);
    bytes = converted;
  }
  return likeness_of(scan_prolog(bytes, content_type), content_type);
}

}  // namespace structcache::xml
