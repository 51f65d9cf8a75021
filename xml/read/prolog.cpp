#include "xml/read/prolog.hpp"

#include <algorithm>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr std::string_view doctype_keyword = "<!DOCTYPE";

std::size_t length_through(std::string_view text, std::string_view closer, std::size_t from) {
  const auto found = text.find(closer, from);
  return found == std::string_view::npos ? text.size() : found + closer.size();
}

// A name that runs to the end of the text may go on in bytes that are yet to come.
std::string_view finished_name(std::string_view text) {
  const auto name = take_while(text, may_be_in_name);
  return name.size() < text.size() ? name : std::string_view();
}

std::size_t doctype_length(std::string_view text) {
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

// What `rest` is, given that it starts with no complete keyword of a prolog.
void note_ending(Prolog& prolog, std::string_view rest) {
  if (rest.size() > 1 && rest[0] == '<' && may_start_name(rest[1])) {
    prolog.root = finished_name(rest.substr(1));
    if (!prolog.root.empty()) prolog.ending = Prolog::Ending::root_element;
  } else if (!starts_in_any_case(doctype_keyword, rest) && rest != "<!-" &&
             !byte_order_mark.starts_with(rest)) {
    prolog.ending = Prolog::Ending::something_else;
  }
}

}  // namespace

Prolog scan_prolog(std::string_view text) {
  Prolog prolog{.has_declaration = !xml_declaration_of(text).empty()};
  auto rest = text;
  while (true) {
    rest.remove_prefix(leading_blanks(rest).size());
    if (starts_in_any_case(rest, doctype_keyword)) {
      const auto after = rest.substr(doctype_keyword.size());
      prolog.doctype = finished_name(after.substr(leading_blanks(after).size()));
      rest.remove_prefix(doctype_length(rest));
    } else if (const auto length = literal_section_length(rest); length > 0) {
      rest.remove_prefix(length);
    } else {
      break;
    }
  }
  prolog.size = text.size() - rest.size();
  note_ending(prolog, rest);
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

std::string_view xml_declaration_of(std::string_view text) {
  constexpr std::string_view opener = "<?xml";
  text.remove_prefix(leading_blanks(text).size());
  const bool declared =
      text.starts_with(opener) && text.size() > opener.size() && is_space(text[opener.size()]);
  return declared ? text.substr(0, text.find("?>")) : std::string_view();
}

std::size_t literal_section_length(std::string_view text) {
  if (text.starts_with("<?")) return length_through(text, "?>", 2);
  if (text.starts_with("<!--")) return length_through(text, "-->", 4);
  if (text.starts_with("<![CDATA[")) return length_through(text, "]]>", 9);
  return 0;
}

}  // namespace structcache::xml
