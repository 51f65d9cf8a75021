#pragma once

// The three formats of an answer.

#include <string_view>
#include <variant>

#include "xml/nodes/node.hpp"
#include "xml/render/output.hpp"
#include "xml/xpath/vocabulary.hpp"

namespace structcache::xml {

// The value of an expression that is no node set.
struct Scalar {
  Type type;
  std::string_view text;  // as XPath's string() gives it
};

using Results = std::variant<NodeSet, Scalar>;

void write_xml(const Results& results, Output& out);
void write_json(const Results& results, Output& out);
void write_text(const Results& results, Output& out);

}  // namespace structcache::xml
