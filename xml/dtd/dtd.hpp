#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace structcache::xml {

// An element's content model, or one particle of it (XML 1.0 §3.2).
struct ContentModel {
  enum class Kind { empty, any, mixed, name, choice, sequence };
  enum class Occurs { once, optional, any_number, at_least_once };

  Kind kind = Kind::empty;
  Occurs occurs = Occurs::once;
  std::string name;                 // for Kind::name
  std::vector<ContentModel> parts;  // of a choice or sequence; the names beside #PCDATA if mixed

  // The names that can occur more than once in content of this model, sorted.
  std::vector<std::string> repeatable_names() const;
};

struct AttributeDeclaration {
  enum class Presence { implied, required, defaulted, fixed };

  std::string name;
  std::string type;  // `CDATA`, `ID`, `(a|b)` and so on
  Presence presence = Presence::implied;
  std::string default_value;
};

struct ElementDeclaration {
  std::optional<ContentModel> content;  // absent where only attributes are declared
  std::vector<std::string> repeatable;  // content->repeatable_names()
  std::vector<AttributeDeclaration> attributes;
};

// The element and attribute declarations of a document's internal and external DTD.
struct Dtd {
  std::map<std::string, ElementDeclaration, std::less<>> elements;
  std::vector<std::string> urls;  // of those of its files that came from the web

  // Null if nothing is declared about the element.
  const ElementDeclaration* find(std::string_view element) const;

  // Whether `parent` may have several `child` elements; nullopt if its content is not declared.
  std::optional<bool> lets_repeat(std::string_view parent, std::string_view child) const;

  // Takes from `other` the elements whose content is not declared here, with their attributes.
  void complete_with(Dtd other);

  std::size_t memory_bytes() const;
};

}  // namespace structcache::xml
