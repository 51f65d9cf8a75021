#include "xml/read/prolog.hpp"

#include "xml/read/leading_junk.hpp"
#include "xml/read/sections.hpp"
#include "xml/read/xml_declaration.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// A name that runs to the end of the text may go on in bytes that are yet to come.
std::string_view finished_name(std::string_view text) {
  const auto name = take_while(text, may_be_in_name);
  return name.size() < text.size() ? name : std::string_view();
}

// Takes blanks, declarations, comments, processing instructions and the DOCTYPE off `rest`.
void skip_prolog_markup(Prolog& prolog, std::string_view& rest) {
  for (std::size_t length = 1; length > 0; rest.remove_prefix(length)) {
    rest.remove_prefix(leading_blanks(rest).size());
    const auto declaration = leading_declaration(rest);
    if (!declaration.empty()) {
      prolog.declarations[prolog.has_declaration() ? 1 : 0] = declaration;
      length = declaration.size();
    } else if (length = doctype_length(rest); length > 0) {
      const auto after = rest.substr(doctype_keyword.size());
      prolog.doctype = finished_name(after.substr(leading_blanks(after).size()));
    } else {
      length = literal_section_length(rest);
    }
  }
}

// What `rest` is, given that it starts with no complete keyword of a prolog.
void note_ending(Prolog& prolog, std::string_view rest) {
  if (rest.size() > 1 && rest[0] == '<' && (may_start_name(rest[1]) || rest[1] == ':')) {
    prolog.root = finished_name(rest.substr(1));
    if (!prolog.root.empty()) prolog.ending = Prolog::Ending::root_element;
  } else if (!starts_in_any_case(doctype_keyword, rest) && rest != "<!-" &&
             !byte_order_mark.starts_with(rest)) {
    prolog.ending = Prolog::Ending::something_else;
  }
}

}  // namespace

Prolog scan_prolog(std::string_view text, std::string_view content_type) {
  using enum LeadingJunk::Verdict;
  Prolog prolog;
  auto rest = text;
  skip_prolog_markup(prolog, rest);
  const auto found = prolog.doctype.empty()
                         ? find_leading_junk(rest, content_type, prolog.has_declaration())
                         : LeadingJunk();
  if (found.verdict == junk || found.verdict == doubtful) {
    prolog.junk = rest.substr(0, found.size);
    prolog.junk_is_doubtful = found.verdict == doubtful;
    rest.remove_prefix(found.size);
    skip_prolog_markup(prolog, rest);
  }
  prolog.size = text.size() - rest.size();
  note_ending(prolog, rest);
  if (prolog.ending == Prolog::Ending::something_else && found.verdict == unfinished) {
    prolog.ending = Prolog::Ending::possible_junk;
  }
  return prolog;
}

std::string_view leading_blanks(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    if (static_cast<unsigned char>(text[length]) <= ' ') {
      ++length;
    } else if (text.substr(length).starts_with(byte_order_mark)) {
      length += byte_order_mark.size();
    } else {
      break;
    }
  }
  return text.substr(0, length);
}

}  // namespace structcache::xml
