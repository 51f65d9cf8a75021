#pragma once

// A lenient look at what comes before the root element. Expat judges whether it is well-formed.

#include <array>
#include <cstddef>
#include <string_view>

namespace structcache::xml {

struct Prolog {
  enum class Ending {
    root_element,
    end_of_text,
    possible_junk,  // text to the end, which a document might yet follow
    something_else,
  };

  bool has_declaration() const { return !declarations.front().empty(); }

  Ending ending = Ending::end_of_text;
  std::size_t size = 0;
  std::array<std::string_view, 2> declarations;  // the first, and the last of any others
  std::string_view junk;                         // a script's output before the document
  bool junk_is_doubtful = false;                 // it may also be a page that quotes XML
  std::string_view doctype;                      // the name in the DOCTYPE, if any
  std::string_view root;  // the root element's name, if the prolog ends there
};

// `text` may be in any encoding that keeps ASCII as it is.
Prolog scan_prolog(std::string_view text, std::string_view content_type);

// The white space, control characters and byte order marks that start `text`.
std::string_view leading_blanks(std::string_view text);

}  // namespace structcache::xml
