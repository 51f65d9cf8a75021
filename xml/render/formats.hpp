#pragma once

// The three formats of an answer.

#include <cstddef>
#include <optional>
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

// `total` is how many results there were before paging, if the answer is to say so.
void write_xml(const Results& results, std::optional<std::size_t> total, Output& out);
void write_json(const Results& results, std::optional<std::size_t> total, Output& out);
void write_text(const Results& results, Output& out);

void write_json_scalar(const Scalar& scalar, Output& out);

}  // namespace structcache::xml
