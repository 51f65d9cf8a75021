#include "xml/read/defects.hpp"

#include <array>
#include <charconv>
#include <cstdint>

#include "xml/read/html_entities.hpp"
#include "xml/read/prolog.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr const char* literal_ampersand = "&#38;";

// The bytes that can start a defect or a literal section. 0xEF leads U+FFFE and U+FFFF.
constexpr auto needs_a_look = [] {
  std::array<bool, 256> table{};
  for (char32_t c = 0; c < ' '; ++c) table[c] = !is_xml_character(c);
  table['&'] = table['<'] = table[0xEF] = true;
  return table;
}();

struct CharacterReference {
  char32_t code;  // 0 if the number is too large to hold
  std::size_t length;
};

// The `&#233;` or `&#xE9;` that starts `text`.
std::optional<CharacterReference> character_reference(std::string_view text) {
  if (!text.starts_with("&#")) return std::nullopt;
  const bool hex = text.starts_with("&#x");
  const char* const last = text.data() + text.size();
  std::uint32_t code = 0;
  const auto [end, error] = std::from_chars(text.data() + (hex ? 3 : 2), last, code, hex ? 16 : 10);
  if (error == std::errc::invalid_argument || end == last || *end != ';') return std::nullopt;
  return CharacterReference{code, static_cast<std::size_t>(end + 1 - text.data())};
}

std::optional<char32_t> join_surrogates(char32_t high, char32_t low) {
  if (high < 0xD800 || high > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return std::nullopt;
  return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

}  // namespace

std::optional<Defect> DefectScanner::next(std::size_t end) {
  auto defect = at_ == 0 ? defect_at_start() : std::nullopt;
  while (!defect) {
    auto at = at_;
    while (at < end && !needs_a_look[static_cast<unsigned char>(text_[at])]) ++at;
    at_ = at;
    if (at_ >= end) return std::nullopt;
    defect = defect_here();
    ++at_;
  }
  at_ = defect->offset + defect->length;
  return defect;
}

// White space may come first only where there is no declaration.
std::optional<Defect> DefectScanner::defect_at_start() const {
  const auto blanks = leading_blanks(text_);
  const bool misplaced = !blanks.empty() && (!xml_declaration_of(text_).empty() ||
                                             blanks.find(byte_order_mark) != std::string::npos);
  if (!misplaced) return std::nullopt;
  return Defect{Repair::leading_blanks, 0, blanks.size()};
}

std::optional<Defect> DefectScanner::defect_here() {
  const auto rest = text_.substr(at_);
  if (rest.front() != '<' && rest.front() != '&') {
    if (is_xml_character(first_code_point(rest))) return std::nullopt;
    return Defect{Repair::control_character, at_, first_character(rest).size()};
  }
  if (at_ < literal_until_) return std::nullopt;
  if (rest.starts_with("&#")) return defect_in_character_reference();
  if (rest.starts_with('&')) return defect_in_entity_reference();
  literal_until_ = at_ + literal_section_length(rest);
  return std::nullopt;
}

std::optional<Defect> DefectScanner::defect_in_entity_reference() const {
  const auto rest = text_.substr(at_ + 1);
  const auto name = take_while(rest, [](char c) { return may_be_in_name(c); });
  if (name.empty() || !may_start_name(name.front()) || !rest.substr(name.size()).starts_with(';')) {
    return Defect{Repair::bare_ampersand, at_, 1, literal_ampersand};
  }
  if (is_predefined_entity(name) || declared_.contains(name)) return std::nullopt;
  if (const auto character = html_entity(name)) {
    return Defect{Repair::html_entity, at_, name.size() + 2, to_utf8(*character)};
  }
  return Defect{Repair::unknown_entity, at_, 1, literal_ampersand};
}

std::optional<Defect> DefectScanner::defect_in_character_reference() const {
  const auto first = character_reference(text_.substr(at_));
  if (!first) return Defect{Repair::bare_ampersand, at_, 1, literal_ampersand};
  if (is_xml_character(first->code)) return std::nullopt;
  if (const auto second = character_reference(text_.substr(at_ + first->length))) {
    if (const auto joined = join_surrogates(first->code, second->code)) {
      return Defect{Repair::surrogate_pair, at_, first->length + second->length, to_utf8(*joined)};
    }
  }
  return Defect{Repair::control_character, at_, first->length};
}

bool is_predefined_entity(std::string_view name) {
  return name == "lt" || name == "gt" || name == "amp" || name == "quot" || name == "apos";
}

}  // namespace structcache::xml
