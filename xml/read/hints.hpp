#pragma once

// What a Content-Type, or the name of a tag, says about a file.

#include <string_view>

namespace structcache::xml {

bool is_xml_type(std::string_view content_type);
bool is_html_type(std::string_view content_type);

// Whether it is one of HTML's common elements, other than `html` itself.
bool is_html_tag(std::string_view name);

// Whether it is one of those that scripts and hosts put before a page, and no XML format has for
// its root.
bool is_stray_html_tag(std::string_view name);

}  // namespace structcache::xml
