#pragma once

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
  // `declared` may still grow until the scanner has passed the prolog.
  DefectScanner(std::string_view text, const Prolog& prolog, const EntityNames& declared);

  // The next defect that starts before the offset `end`.
  std::optional<Defect> next(std::size_t end);

 private:
  // Each looks at the text at `at_`, and queues what it finds.
  void check_here();
  void check_character();
  void check_markup();
  void check_prolog_markup();
  void check_start_tag();
  void check_entity_reference();
  void check_character_reference();

  void check_name(std::string_view name);
  void check_stand_in(char32_t code, std::size_t length);
  void found(std::optional<Repair> repair, std::string_view stretch, std::string replacement = {});
  std::size_t offset_of(std::string_view stretch) const { return stretch.data() - text_.data(); }

  std::string_view text_;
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
};

// Whether `name` is one of the five entities that need no declaration.
bool is_predefined_entity(std::string_view name);

}  // namespace structcache::xml
