#pragma once

#include <cstddef>
#include <string_view>

#include <expat.h>

#include "xml/dtd/dtd.hpp"
#include "xml/read/defects.hpp"
#include "xml/read/plain_values.hpp"

namespace structcache::xml {

// Gathers the declarations that Expat reports. The first declaration of a thing is the one that
// counts. Throws Error with Fault::document_limit for a DTD of absurd size or depth.
class Declarations {
 public:
  void add_element(std::string_view name, const XML_Content& model);
  void add_attribute(std::string_view element, AttributeDeclaration attribute);
  void add_entity(std::string_view name, bool is_parameter, std::string_view value);

  void add_file(const std::string& location);

  // A standalone document may not use every entity that it declares, which only Expat checks.
  void note_standalone() { is_standalone_ = true; }

  const ShortEntities& short_entities() const { return short_entities_; }
  const EntityNames& general_entities() const { return general_entities_; }
  const Dtd& dtd() const { return dtd_; }
  Dtd take() { return std::move(dtd_); }

 private:
  ContentModel convert(const XML_Content& model, std::size_t depth);
  void count_item();

  Dtd dtd_;
  EntityNames general_entities_;
  ShortEntities short_entities_;
  bool is_standalone_ = false;
  std::size_t items_ = 0;
  std::size_t nesting_entities_ = 0;
};

}  // namespace structcache::xml
