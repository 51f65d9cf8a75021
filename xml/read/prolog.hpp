#pragma once

// A lenient look at what comes before the root element. Expat judges whether it is well-formed.

#include <cstddef>
#include <string_view>

namespace structcache::xml {

struct Prolog {
  enum class Ending { root_element, end_of_text, something_else };

  Ending ending = Ending::end_of_text;
  std::size_t size = 0;
  bool has_declaration = false;
  std::string_view doctype;  // the name in the DOCTYPE, if any
  std::string_view root;     // the root element's name, if the prolog ends there
};

Prolog scan_prolog(std::string_view text);

// The white space, control characters and byte order marks that start `text`.
std::string_view leading_blanks(std::string_view text);

// The XML declaration after any leading blanks, without its closing `?>`; empty if there is none.
std::string_view xml_declaration_of(std::string_view text);

// The length of the comment, processing instruction or CDATA section that starts `text`: all of
// `text` if it is never closed, and 0 if `text` starts with something else.
std::size_t literal_section_length(std::string_view text);

}  // namespace structcache::xml
