#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "xml/read/prolog.hpp"
#include "xml/read/repairs.hpp"
#include "xml/read/start_tag.hpp"
#include "xml/read/text_window.hpp"

namespace structcache::xml {

using EntityNames = std::set<std::string, std::less<>>;

// A stretch of text that Expat would refuse, and what to read in its place.
struct Defect {
  std::optional<Repair> repair;  // none where the text is well-formed, and only needs stand-ins
  std::size_t offset;
  std::size_t length;
  std::string replacement;
};

// Finds, in order, the defects that can be mended by looking no further than one tag.
class DefectScanner {
 public:
  // `text` has all of the prolog. `declared` may still grow until the scanner has passed that.
  DefectScanner(const TextWindow& text, const Prolog& prolog, const EntityNames& declared);

  // The next defect that starts before the offset `end`. It stops short of `end` at a token that
  // needs more text.
  std::optional<Defect> next(std::size_t end);

  std::size_t position() const { return at_; }
  std::size_t depth() const { return depth_; }
  bool is_past_root() const { return is_past_root_; }

  // The end of the last start tag or literal section that it has entered, or else a place in the
  // last end tag.
  std::size_t token_end() const { return std::max(literal_until_, tag_until_); }

  // Goes on from a place between two nodes, after the root's start tag.
  void skip_to(std::size_t offset, std::size_t depth);

 private:
  // Each looks at the text at `at_`, and queues what it finds.
  void check_here();
  void check_character();
  void check_markup();
  void check_prolog_markup();
  void check_start_tag();
  void check_entity_reference();
  void check_character_reference();

  bool waits_if(bool is_cut);
  void check_name(std::string_view name);
  void check_stand_in(char32_t code, std::size_t length);
  void found(std::optional<Repair> repair, std::string_view stretch, std::string replacement = {});

  const TextWindow& text_;
  std::size_t prolog_size_;
  const EntityNames& declared_;
  std::deque<Defect> found_;  // by offset
  StartTag tag_;
  std::size_t at_ = 0;
  std::size_t start_ = 0;          // the one place for an XML declaration
  std::size_t literal_until_ = 0;  // before this offset, `&` and `<` mean nothing
  std::size_t doctype_until_ = 0;
  std::size_t tag_until_ = 0;
  std::size_t depth_ = 0;
  bool is_past_root_ = false;
  bool is_waiting_ = false;  // for the rest of the token at `at_`
};

// Whether `name` is one of the five entities that need no declaration.
bool is_predefined_entity(std::string_view name);

}  // namespace structcache::xml
