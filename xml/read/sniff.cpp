#include "xml/read/sniff.hpp"

#include "xml/read/unpack.hpp"

namespace structcache::xml {

Sniffed sniff(std::string_view first_bytes, std::string_view content_type) {
  switch (likeness_when_unpacked(first_bytes, content_type)) {
    case Likeness::xml:
      return Sniffed::xml;
    case Likeness::html_page:
    case Likeness::other:
      return Sniffed::not_xml;
    default:
      return Sniffed::undecided;
  }
}

}  // namespace structcache::xml
