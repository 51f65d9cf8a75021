#include "xml/read/defects.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/read/byte_search.hpp"
#include "xml/read/character_reference.hpp"
#include "xml/read/html_entities.hpp"
#include "xml/read/sections.hpp"
#include "xml/read/stand_ins.hpp"
#include "xml/read/xml_declaration.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/names.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr const char* literal_ampersand = "&#38;";
constexpr const char* literal_less_than = "&#60;";

// `<![CDATA[` and `<!DOCTYPE`.
constexpr std::size_t longest_opener = 9;

// Stand-ins make a name longer. One that is refused for its length anyway gets none.
constexpr std::size_t max_name_with_stand_ins = 1 << 16;

auto may_be_defect_in_literal(Lanes bytes) {
  return may_be_forbidden(bytes) | (bytes == static_cast<unsigned char>(stand_in_lead));
}

// The bytes that can start a defect, a tag or a literal section.
auto needs_a_look(Lanes bytes) {
  return may_be_defect_in_literal(bytes) | (bytes == '&') | (bytes == '<') | (bytes == ']');
}

// Whether `text` may be a reference that lacks its end.
bool may_be_cut_reference(std::string_view text) {
  if (!text.starts_with('&')) return text.empty();
  return std::ranges::all_of(text.substr(1), [](char c) { return c == '#' || may_be_in_name(c); });
}

// So that `&LT;` opens no tag, and `&QUOT;` ends no value.
std::string with_ascii_as_references(std::string_view text) {
  std::string written;
  for (const char c : text) written += is_ascii(c) ? fmt::format("&#{};", +c) : std::string(1, c);
  return written;
}

}  // namespace

DefectScanner::DefectScanner(const TextWindow& text, const Prolog& prolog,
                             const EntityNames& declared)
    : text_(text), prolog_size_(prolog.size), declared_(declared) {
  const auto blanks = leading_blanks(text.from(0));
  if (!prolog.junk.empty() && text_.offset_of(prolog.junk) == blanks.size()) {
    start_ = blanks.size() + prolog.junk.size();
    found(Repair::leading_junk, text.between(0, start_));
    return;
  }
  // White space may come first only where no declaration follows.
  if (!blanks.empty() && (!leading_declaration(text.from(blanks.size())).empty() ||
                          blanks.find(byte_order_mark) != std::string::npos)) {
    start_ = blanks.size();
    found(Repair::leading_blanks, blanks);
  }
  if (!prolog.junk.empty()) found(Repair::leading_junk, prolog.junk);
}

std::optional<Defect> DefectScanner::next(std::size_t end) {
  while (true) {
    if (!found_.empty() && found_.front().offset <= at_ && found_.front().offset < end) {
      auto defect = std::move(found_.front());
      found_.pop_front();
      at_ = defect.offset + defect.length;
      return defect;
    }
    if (at_ >= end) return std::nullopt;
    const auto stop = found_.empty() ? end : std::min(end, found_.front().offset);
    if (at_ >= literal_until_) {
      const auto look = [](Lanes bytes) { return needs_a_look(bytes); };
      at_ += find_byte(text_.between(at_, stop), 0, look);
    } else if (at_ >= doctype_until_) {
      const auto look = [](Lanes bytes) { return may_be_defect_in_literal(bytes); };
      at_ += find_byte(text_.between(at_, std::min(stop, literal_until_)), 0, look);
      if (at_ == literal_until_) continue;
    }
    if (at_ == stop) continue;
    check_here();
    if (std::exchange(is_waiting_, false)) return std::nullopt;
    ++at_;
  }
}

void DefectScanner::skip_to(std::size_t offset, std::size_t depth) {
  at_ = tag_until_ = offset;
  depth_ = depth;
  is_past_root_ = depth == 0;
}

// What lies within a tag is all there, as the tag is.
bool DefectScanner::waits_if(bool is_cut) {
  is_waiting_ = is_cut && !text_.is_last() && at_ >= tag_until_;
  return is_waiting_;
}

void DefectScanner::found(std::optional<Repair> repair, std::string_view stretch,
                          std::string replacement) {
  const auto offset = text_.offset_of(stretch);
  found_.insert(std::ranges::upper_bound(found_, offset, {}, &Defect::offset),
                {repair, offset, stretch.size(), std::move(replacement)});
}

void DefectScanner::check_here() {
  const auto rest = text_.from(at_);
  const char first = rest.front();
  if (first != '<' && first != '&' && first != ']') {
    if (starts_character(first)) check_character();
  } else if (at_ < doctype_until_) {
    if (const auto reference = character_reference(rest)) {
      check_stand_in(reference->code, reference->length);
    }
  } else if (at_ < literal_until_ ||
             waits_if(first == '&' ? may_be_cut_reference(rest) : rest.size() < longest_opener)) {
    return;
  } else if (first == '<') {
    check_markup();
  } else if (rest.starts_with("&#")) {
    check_character_reference();
  } else if (first == '&') {
    check_entity_reference();
  } else if (rest.starts_with("]]>") && at_ >= tag_until_ && depth_ > 0) {
    found(Repair::stray_cdata_end, rest.substr(0, 3), "]]&#62;");
  }
}

void DefectScanner::check_character() {
  const auto [code, length] = raw_character(text_.from(at_));
  if (!is_xml_character(code)) {
    found(Repair::control_character, text_.from(at_).substr(0, length));
  } else {
    check_stand_in(code, length);
  }
}

void DefectScanner::check_stand_in(char32_t code, std::size_t length) {
  if (at_ >= doctype_until_ && !is_stand_in_mark(code)) return;
  if (auto stand_in = stand_in_for(code)) {
    found(std::nullopt, text_.from(at_).substr(0, length), std::move(*stand_in));
  }
}

void DefectScanner::check_name(std::string_view name) {
  if (std::ranges::all_of(name, [](char c) { return is_ascii(c); })) return;
  if (name.size() > max_name_with_stand_ins) return;
  if (auto changed = name_with_stand_ins(name)) found(std::nullopt, name, std::move(*changed));
}

void DefectScanner::check_markup() {
  const auto rest = text_.from(at_);
  if (at_ < tag_until_) {
    const bool is_in_value = tag_.form != StartTag::Form::broken;
    if (is_in_value) found(Repair::bare_less_than, rest.substr(0, 1), literal_less_than);
    return;
  }
  if (at_ < prolog_size_) {
    check_prolog_markup();
    return;
  }

  const char kind = rest.size() > 1 ? rest[1] : ' ';
  const auto name = kind == '/' || kind == '?' ? leading_name(rest.substr(2)) : "";
  const auto section_length = kind == '!' || !name.empty() ? literal_section_length(rest) : 0;
  if (waits_if(std::max(2 + name.size(), section_length) >= rest.size())) return;
  if (kind == '/' && !name.empty()) {
    tag_until_ = at_ + 1;
    check_name(name);
    if (depth_ == 1) is_past_root_ = true;
    if (depth_ > 0) --depth_;
  } else if (!name.empty() || rest.starts_with("<!-") || rest.starts_with("<![")) {
    check_name(name);
    literal_until_ = at_ + section_length;
  } else if (!is_past_root_ && !starts_in_any_case(rest, doctype_keyword)) {
    check_start_tag();
  }
}

// A declaration can simply go, since the text is decoded already.
void DefectScanner::check_prolog_markup() {
  const auto rest = text_.from(at_);
  const auto declaration = leading_declaration(rest);
  if (declaration.empty()) {
    doctype_until_ = at_ + doctype_length(rest);
    literal_until_ = doctype_until_ + literal_section_length(rest);
    if (rest.starts_with("<?")) check_name(leading_name(rest.substr(2)));
    return;
  }
  literal_until_ = at_ + declaration.size();
  if (at_ != start_) {
    found(Repair::misplaced_declaration, declaration);
  } else if (!is_well_formed_declaration(declaration)) {
    found(Repair::malformed_declaration, declaration);
  }
}

void DefectScanner::check_start_tag() {
  tag_.read(text_.from(at_));
  if (waits_if(tag_.is_cut)) return;
  if (tag_.form == StartTag::Form::not_a_tag) {
    if (depth_ > 0) found(Repair::bare_less_than, text_.between(at_, at_ + 1), literal_less_than);
    return;
  }
  tag_until_ = at_ + tag_.length;
  if (tag_.form != StartTag::Form::empty) ++depth_;
  is_past_root_ = depth_ == 0;
  check_name(tag_.name);
  for (const auto& [name, length, touches_previous, is_repeat] : tag_.attributes) {
    if (touches_previous) found(Repair::touching_attributes, name.substr(0, 0), " ");
    if (is_repeat) {
      found(Repair::repeated_attribute, text_.from(text_.offset_of(name)).substr(0, length));
    } else {
      check_name(name);
    }
  }
}

void DefectScanner::check_entity_reference() {
  const auto rest = text_.from(at_);
  const auto name = leading_name(rest.substr(1));
  if (name.empty() || !rest.substr(1 + name.size()).starts_with(';')) {
    found(Repair::bare_ampersand, rest.substr(0, 1), literal_ampersand);
  } else if (is_predefined_entity(name) || declared_.contains(name)) {
    check_name(name);
  } else if (const auto text = html_entity(name)) {
    found(Repair::html_entity, rest.substr(0, name.size() + 2), with_ascii_as_references(*text));
  } else {
    found(Repair::unknown_entity, rest.substr(0, 1), literal_ampersand);
  }
}

void DefectScanner::check_character_reference() {
  const auto rest = text_.from(at_);
  const auto first = character_reference(rest);
  if (!first) {
    found(Repair::bare_ampersand, rest.substr(0, 1), literal_ampersand);
    return;
  }
  if (is_xml_character(first->code)) {
    check_stand_in(first->code, first->length);
    return;
  }
  if (waits_if(may_be_cut_reference(rest.substr(first->length)))) return;
  const auto second = character_reference(rest.substr(first->length));
  if (const auto joined = second ? join_surrogates(first->code, second->code) : std::nullopt) {
    found(Repair::surrogate_pair, rest.substr(0, first->length + second->length), to_utf8(*joined));
  } else {
    found(Repair::control_character, rest.substr(0, first->length));
  }
}

bool is_predefined_entity(std::string_view name) {
  return name == "lt" || name == "gt" || name == "amp" || name == "quot" || name == "apos";
}

}  // namespace structcache::xml
