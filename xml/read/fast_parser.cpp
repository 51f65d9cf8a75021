#include "xml/read/fast_parser.hpp"

#include <algorithm>
#include <cstring>
#include <new>
#include <span>

#include "xml/read/byte_search.hpp"
#include "xml/read/plain_values.hpp"
#include "xml/read/sections.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// References are left as written, as pugixml would let the bad ones pass unseen. Declarations
// become nodes for the same reason.
constexpr unsigned pugixml_options =
    pugi::parse_cdata | pugi::parse_comments | pugi::parse_pi | pugi::parse_declaration |
    pugi::parse_doctype | pugi::parse_eol | pugi::parse_wconv_attribute | pugi::parse_ws_pcdata |
    pugi::parse_embed_pcdata | pugi::parse_fragment;

// Follows each run. Its place in the tree shows which elements the run leaves open.
constexpr std::string_view end_mark_tag = "<_/>";

// Each is compared with those before it.
constexpr std::size_t max_plain_attributes = 64;

// A DTD may give each element a thousand attributes.
constexpr std::size_t max_events = 1 << 17;

}  // namespace

std::size_t run_length(std::string_view text, std::size_t least_bytes) {
  const auto start = text.substr(0, least_bytes + 1);
  const auto may_open_section = [](Lanes bytes) { return (bytes == '!') | (bytes == '?'); };
  std::size_t end = least_bytes;
  for (auto at = find_byte(start, 1, may_open_section); at < start.size();) {
    const auto length = text[at - 1] == '<' ? literal_section_length(text.substr(at - 1)) : 0;
    end = std::max(end, at - 1 + length);
    at = find_byte(start, at + std::max<std::size_t>(length, 1), may_open_section);
  }
  return std::min(text.find('<', end), text.size());
}

FastParser::FastParser(Content& content, const Declarations& declared)
    : content_(content), entities_(declared.short_entities()) {
  using enum AttributeDeclaration::Presence;
  for (const auto& [element, declaration] : declared.dtd().elements) {
    for (const auto& attribute : declaration.attributes) {
      if (attribute.type != "CDATA") rules_[element].tokenized.emplace_back(attribute.name);
      if (attribute.presence == defaulted || attribute.presence == fixed) {
        rules_[element].defaults.push_back(&attribute);
      }
    }
  }
}

bool FastParser::read(std::string_view run, bool is_last) {
  if (has_forbidden_character(run)) return false;
  buffer_.assign(content_.open.start_tags()).append(run);
  const auto mark = buffer_.size();
  buffer_.append(end_mark_tag).append(1 + lane_count, '\0');

  pugi::xml_document tree;
  const auto result = tree.load_buffer_inplace(buffer_.data(), buffer_.size() - lane_count,
                                               pugixml_options, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  const bool leaves_some_open = result.status == pugi::status_end_element_mismatch &&
                                static_cast<std::size_t>(result.offset) > mark;
  if (!result && (is_last || !leaves_some_open)) return false;
  if (!note_tree(tree, &buffer_[mark + 1])) return false;
  build();
  return true;
}

// Unlike push_back this is inlined, and so writes each member only once.
inline void FastParser::add(Event::Kind kind, std::string_view name, std::string_view value) {
  if (event_count_ == room_.size()) room_.resize(2 * event_count_ + 64);
  room_[event_count_++] = {kind, name, value};
}

bool FastParser::note_tree(const pugi::xml_document& tree, const char* end_mark) {
  event_count_ = 0;
  parents_.clear();
  auto node = tree.first_child();
  for (kept_depth_ = 0; kept_depth_ < content_.open.depth(); ++kept_depth_) {
    parents_.push_back(node);
    node = node.first_child();
  }
  while (true) {
    const auto type = node.type();
    if (type == pugi::node_element) {
      const char* name = node.name();
      if (name == end_mark) return true;
      const bool is_second_root = parents_.empty() && event_count_ > 0;
      if (is_second_root || event_count_ > max_events || !note_element(node, name)) return false;
      parents_.push_back(node);
      node = node.first_child();
    } else if (type != pugi::node_null) {
      if (!note_leaf(node, type)) return false;
      node = node.next_sibling();
    } else if (parents_.empty()) {
      return false;
    } else {
      add(Event::Kind::end);
      node = parents_.back().next_sibling();
      parents_.pop_back();
      kept_depth_ = std::min(kept_depth_, parents_.size());
    }
  }
}

bool FastParser::note_element(pugi::xml_node element, const char* name) {
  const auto element_name = plain_name(name);
  if (element_name.empty()) return false;
  add(Event::Kind::start, element_name);

  const auto first = event_count_;
  for (auto attribute = element.first_attribute(); !attribute.empty();
       attribute = attribute.next_attribute()) {
    const auto key = plain_name(attribute.name());
    const auto value = plain_attribute_value(writable(attribute.value()), entities_);
    const auto earlier = events().subspan(first);
    if (key.empty() || !value || earlier.size() == max_plain_attributes ||
        std::ranges::find(earlier, key, &Event::name) != earlier.end()) {
      return false;
    }
    add(Event::Kind::attribute, key, *value);
  }
  if (!rules_.empty()) {
    if (const auto found = rules_.find(element_name); found != rules_.end()) {
      apply(found->second, first);
    }
  }
  const char* text = element.value();
  return *text == '\0' || note_text(text);
}

bool FastParser::note_leaf(pugi::xml_node node, pugi::xml_node_type type) {
  if (type == pugi::node_pcdata && !parents_.empty()) return note_text(node.value());
  const std::string_view value = node.value();
  switch (type) {
    case pugi::node_pcdata:
      return trim_space(value).empty();
    case pugi::node_cdata:
      if (!value.empty()) add(Event::Kind::text, {}, value);
      return !parents_.empty();
    case pugi::node_comment:
      add(Event::Kind::comment, {}, value);
      return value.find("--") == std::string_view::npos && !value.ends_with('-');
    case pugi::node_pi:
      add(Event::Kind::instruction, plain_name(node.name()), value);
      // pugixml leaves its line ends as they are.
      return !events().back().name.empty() && value.find('\r') == std::string_view::npos;
    default:
      return false;
  }
}

bool FastParser::note_text(const char* text) {
  const auto value = plain_text(writable(text), entities_);
  if (value) add(Event::Kind::text, {}, *value);
  return value.has_value();
}

void FastParser::apply(const AttributeRules& rules, std::size_t first_attribute) {
  const auto count = event_count_ - first_attribute;
  for (auto& [kind, name, value] : events().subspan(first_attribute)) {
    if (value.find(' ') != std::string_view::npos &&
        std::ranges::count(rules.tokenized, name) > 0) {
      value = collapse_spaces({writable(&value.front()), value.size()});
    }
  }
  for (const auto* declared : rules.defaults) {
    const auto given = events().subspan(first_attribute, count);
    if (std::ranges::find(given, declared->name, &Event::name) == given.end()) {
      add(Event::Kind::default_attribute, declared->name, declared->default_value);
    }
  }
}

void FastParser::build() {
  auto& builder = content_.builder;
  for (const auto& [kind, name, value] : events()) {
    switch (kind) {
      case Event::Kind::start:
        builder.start_element(name);
        break;
      case Event::Kind::attribute:
        builder.attribute(name, value);
        break;
      case Event::Kind::default_attribute:
        content_.add_default(name, value);
        break;
      case Event::Kind::end:
        builder.end_element();
        break;
      case Event::Kind::text:
        builder.text(value);
        break;
      case Event::Kind::comment:
        builder.comment(value);
        break;
      case Event::Kind::instruction:
        builder.processing_instruction(name, value);
        break;
    }
  }
  content_.open.keep(kept_depth_);
  for (const auto& element : std::span(parents_).subspan(kept_depth_)) {
    content_.open.push(element.name());
  }
}

}  // namespace structcache::xml
