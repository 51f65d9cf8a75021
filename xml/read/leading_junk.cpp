#include "xml/read/leading_junk.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "xml/read/hints.hpp"
#include "xml/read/sections.hpp"
#include "xml/read/xml_declaration.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

using JunkVerdict = LeadingJunk::Verdict;

constexpr std::size_t max_junk_bytes = 4096;
constexpr std::size_t max_diagnostics_bytes = 1 << 20;  // a warning in a loop comes many times
constexpr std::ptrdiff_t max_untyped_lines = 3;
constexpr auto severities =
    std::to_array<std::string_view>({"warning", "notice", "deprecated", "error", "strict"});

std::string lower_case_start(std::string_view text) {
  std::string start(text.substr(0, max_junk_bytes));
  std::ranges::transform(start, start.begin(), lower_case);
  return start;
}

bool mentions_severity(std::string_view lower_case_text) {
  return std::ranges::any_of(
      severities, [&](auto word) { return lower_case_text.find(word) != std::string_view::npos; });
}

// From its first text that is not a tag.
std::string_view first_visible_line(std::string_view text) {
  for (text = trim_space(text); text.starts_with('<');) {
    text = trim_space(text.substr(std::min(text.find('>'), text.size() - 1) + 1));
  }
  return text.substr(0, text.find('\n'));
}

// As in `Warning: ... on line 7`, where the number may be in a tag.
bool is_diagnostic(std::string_view junk) {
  const auto text = lower_case_start(junk);
  if (!mentions_severity(text)) return false;
  constexpr std::string_view cue = " on line ";
  for (auto at = text.find(cue); at != std::string::npos; at = text.find(cue, at + 1)) {
    auto number = std::string_view(text).substr(at + cue.size());
    if (number.starts_with('<')) number.remove_prefix(number.find('>') + 1);
    if (!number.empty() && is_digit(number.front())) return true;
  }
  return false;
}

// Prose comes in paragraphs, and leads up to its quotation.
bool is_prose(std::string_view junk) {
  auto text = lower_case_start(trim_space(junk));
  if (text.ends_with(':') || text.ends_with("```")) return true;
  std::erase(text, '\r');
  const auto is_first = [&](auto word) { return text.starts_with(word); };
  return text.find("\n\n") != std::string::npos && std::ranges::none_of(severities, is_first);
}

bool is_binary(char c) {
  return static_cast<unsigned char>(c) < ' ' && !is_space(c);
}

// The name after the `<` or `</` that starts `tag`.
std::string_view tag_name(std::string_view tag) {
  const auto rest = tag.substr(tag.starts_with("</") ? 2 : 1);
  return rest.empty() || !may_start_name(rest.front()) ? "" : take_while(rest, may_be_in_name);
}

std::size_t tag_length(std::string_view text) {
  for (auto at = text.find_first_of("\"'>"); at != std::string_view::npos;
       at = text.find_first_of("\"'>", at + 1)) {
    if (text[at] == '>') return at + 1;
    at = text.find(text[at], at + 1);
    if (at == std::string_view::npos) break;
  }
  return text.size();
}

// Finds where the document starts, after text and whole HTML elements.
class JunkScan {
 public:
  explicit JunkScan(std::string_view text) : text_(text) {}

  // Returns whether it found the start. If not, size() is short of the text only where more text
  // cannot help.
  bool run() {
    while (at_ < text_.size()) {
      const auto rest = text_.substr(at_);
      if (is_binary(rest.front())) return false;
      if (rest.front() == '<' && starts_document(rest)) return true;
      at_ += rest.front() == '<' ? markup_length(rest) : 1;
    }
    return false;
  }

  std::size_t size() const { return at_; }

 private:
  bool starts_document(std::string_view rest) const {
    if (!leading_declaration(rest).empty() || starts_in_any_case(rest, doctype_keyword))
      return true;
    const auto name = tag_name(rest);
    if (name.empty() || rest[1] == '/' || name.size() + 1 == rest.size()) return false;
    // A message may mention `<stdin>` in the middle of a line.
    const bool stands_apart = at_ == 0 || text_[text_.find_last_not_of(" \t", at_ - 1)] == '>' ||
                              text_[text_.find_last_not_of(" \t", at_ - 1)] == '\n';
    return stands_apart && !is_html_tag(name);
  }

  std::size_t markup_length(std::string_view rest) {
    if (const auto length = literal_section_length(rest)) return length;
    const auto name = tag_name(rest);
    if (name.empty() || rest[1] == '/' || !is_html_tag(name)) return 1;
    return is_void(name) ? tag_length(rest) : element_length(rest, name);
  }

  // An XML document may have a root of such a name, but then closes it.
  bool is_void(std::string_view name) {
    if (equals_in_any_case(name, "br") || equals_in_any_case(name, "hr")) {
      return at_ > 0 || text_.find("</" + std::string(name)) == std::string_view::npos;
    }
    return at_ > 0 && (name == "img" || name == "meta" || name == "link");
  }

  // Only tags of the element's own name count, since HTML need not close the others.
  static std::size_t element_length(std::string_view text, std::string_view name) {
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); at = std::min(text.find('<', at), text.size())) {
      const auto rest = text.substr(at);
      if (tag_name(rest) != name) {
        at += std::max<std::size_t>(literal_section_length(rest), 1);
        continue;
      }
      const auto tag = rest.substr(0, tag_length(rest));
      if (!tag.ends_with("/>")) depth += tag[1] == '/' ? -1 : 1;
      at += tag.size();
      if (depth == 0) return at;
    }
    return text.size();
  }

  std::string_view text_;
  std::size_t at_ = 0;
};

JunkVerdict judge_junk(std::string_view junk, std::string_view document,
                       std::string_view content_type, bool follows_declaration) {
  if (is_diagnostic(junk)) {
    // A page may quote a warning too, but does not open with one.
    const bool opens_so = mentions_severity(first_visible_line(lower_case_start(junk)));
    if (trim_space(junk).ends_with(':')) return JunkVerdict::none;
    return opens_so ? JunkVerdict::junk : JunkVerdict::doubtful;
  }
  if (junk.size() > max_junk_bytes) return JunkVerdict::none;
  const auto root = tag_name(document);
  const bool is_typed = is_xml_type(content_type);
  const auto first_tag = junk.starts_with('<') ? tag_name(junk) : "";
  bool fits = false;
  if (first_tag.empty()) {
    const bool is_brief = std::ranges::count(trim_space(junk), '\n') < max_untyped_lines;
    fits = !follows_declaration && !is_prose(junk) && (is_typed || (root.empty() && is_brief));
  } else if (root.empty()) {
    fits = !follows_declaration || is_stray_html_tag(first_tag);
  } else {
    const bool may_be_html = root == "svg" || root.find('-') != std::string_view::npos;
    fits = is_stray_html_tag(first_tag) && !(may_be_html && is_html_type(content_type));
  }
  if (!fits) return JunkVerdict::none;
  return is_typed || follows_declaration ? JunkVerdict::junk : JunkVerdict::doubtful;
}

}  // namespace

LeadingJunk find_leading_junk(std::string_view text, std::string_view content_type,
                              bool follows_declaration) {
  const bool is_json = text.starts_with('{');
  if (is_json || (text.starts_with('<') && !is_html_tag(tag_name(text)))) return {};
  // The start of the document must be seen too.
  const auto limit = is_diagnostic(text) ? max_diagnostics_bytes : max_junk_bytes + 64;
  JunkScan scan(text.substr(0, limit));
  if (!scan.run()) {
    const bool may_go_on = scan.size() >= text.size() && text.size() < limit;
    return {may_go_on ? JunkVerdict::unfinished : JunkVerdict::none};
  }
  const auto size = scan.size();
  return {judge_junk(text.substr(0, size), text.substr(size), content_type, follows_declaration),
          size};
}

}  // namespace structcache::xml
