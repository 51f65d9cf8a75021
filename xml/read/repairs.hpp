#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace structcache::xml {

enum class Repair {
  wrong_encoding,
  invalid_bytes,
  leading_blanks,
  leading_junk,
  misplaced_declaration,
  malformed_declaration,
  control_character,
  surrogate_pair,
  bare_ampersand,
  bare_less_than,
  stray_cdata_end,
  repeated_attribute,
  touching_attributes,
  html_entity,
  unknown_entity,
  external_entity,
  broken_dtd,
  trailing_junk,
};

// Its name in Document::repairs().
std::string_view token_of(Repair repair);

// What makes a document unreadable. The reader turns it into an Error with a line and column.
class Flaw : public std::runtime_error {
 public:
  Flaw(const std::string& cause, std::size_t offset) : std::runtime_error(cause), offset_(offset) {}

  // In the text as the parser gets it, which is after repairs.
  std::size_t offset() const { return offset_; }

 private:
  std::size_t offset_;
};

// The kinds of repair that one document has needed.
class Repairs {
 public:
  explicit Repairs(bool strict) : strict_(strict) {}

  // Notes a repair at `offset`. In strict mode, throws a Flaw instead.
  void admit(Repair repair, std::size_t offset);

  bool has(Repair repair) const { return (made_ >> static_cast<unsigned>(repair) & 1U) != 0; }

  // In the order of the enumeration.
  std::vector<std::string> tokens() const;

 private:
  bool strict_;
  unsigned made_ = 0;  // one bit for each kind
};

}  // namespace structcache::xml
