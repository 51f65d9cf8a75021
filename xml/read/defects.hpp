#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "xml/read/repairs.hpp"

namespace structcache::xml {

using EntityNames = std::set<std::string, std::less<>>;

// A stretch of text that is not well-formed, and what to read in its place.
struct Defect {
  Repair repair;
  std::size_t offset;
  std::size_t length;
  std::string replacement;
};

// Finds, in order, the defects that can be mended without knowing the document's structure.
class DefectScanner {
 public:
  // `declared` may still grow until the scanner has passed the prolog.
  DefectScanner(std::string_view text, std::size_t prolog_size, const EntityNames& declared)
      : text_(text), declared_(declared), literal_until_(prolog_size) {}

  // The next defect that starts before the offset `end`.
  std::optional<Defect> next(std::size_t end);

 private:
  std::optional<Defect> defect_at_start() const;
  std::optional<Defect> defect_here();
  std::optional<Defect> defect_in_entity_reference() const;
  std::optional<Defect> defect_in_character_reference() const;

  std::string_view text_;
  const EntityNames& declared_;
  std::size_t at_ = 0;
  std::size_t literal_until_;  // before this offset, `&` and `<` mean nothing
};

// Whether `name` is one of the five entities that need no declaration.
bool is_predefined_entity(std::string_view name);

}  // namespace structcache::xml
