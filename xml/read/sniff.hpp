#pragma once

#include <string_view>

namespace structcache::xml {

enum class Sniffed {
  xml,        // meant as XML, though it may yet prove broken
  not_xml,    // read_document would fail with Fault::not_xml, unless `html_is_xml` is set
  undecided,  // it takes more bytes, or all of them, to tell
};

// Judges a download by its first few KiB, which may be compressed and in any encoding.
Sniffed sniff(std::string_view first_bytes, std::string_view content_type);

}  // namespace structcache::xml
