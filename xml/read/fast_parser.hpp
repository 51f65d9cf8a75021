#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <pugixml.hpp>

#include "xml/read/content.hpp"
#include "xml/read/declarations.hpp"

namespace structcache::xml {

// Where a run that starts with `text` can end: before the first markup after `least_bytes`. It is
// the size of `text` if there is none.
std::size_t run_length(std::string_view text, std::size_t least_bytes);

// Reads a run of content with pugixml, if it is plainly well-formed and has only short entities.
// The run is put behind the start tags of the open elements, which makes it the start of a
// document. pugixml is lenient, so its tree is checked in full before any of it counts.
class FastParser {
 public:
  // `declared` is complete.
  FastParser(Content& content, const Declarations& declared);

  // `run` starts with `<`, and the root is not closed before it. If it `is_last`, it must close the
  // root. Returns false, and adds nothing, if there is any doubt.
  bool read(std::string_view run, bool is_last);

 private:
  struct Event {
    enum class Kind { start, attribute, default_attribute, end, text, comment, instruction };

    Kind kind;
    std::string_view name;
    std::string_view value;
  };

  // What the DTD does to the attributes of one element.
  struct AttributeRules {
    std::vector<std::string_view> tokenized;
    std::vector<const AttributeDeclaration*> defaults;
  };

  // These return false where there is doubt.
  bool note_tree(const pugi::xml_document& tree, const char* end_mark);
  bool note_element(pugi::xml_node element, const char* name);
  bool note_leaf(pugi::xml_node node, pugi::xml_node_type type);
  bool note_text(const char* text);

  void add(Event::Kind kind, std::string_view name = {}, std::string_view value = {});
  std::span<Event> events() { return std::span(room_).first(event_count_); }
  void apply(const AttributeRules& rules, std::size_t first_attribute);
  void build();
  char* writable(const char* text) { return buffer_.data() + (text - buffer_.data()); }

  Content& content_;
  const ShortEntities& entities_;
  std::unordered_map<std::string_view, AttributeRules> rules_;
  std::string buffer_;
  std::vector<Event> room_;
  std::size_t event_count_ = 0;
  std::vector<pugi::xml_node> parents_;
  std::size_t kept_depth_ = 0;  // of the elements that stay open all through the run
};

}  // namespace structcache::xml
