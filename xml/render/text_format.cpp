#include "xml/nodes/node_facts.hpp"
#include "xml/render/formats.hpp"

namespace structcache::xml {

void write_text(const Results& results, Output& out) {
  if (const auto* scalar = std::get_if<Scalar>(&results)) {
    out.append(scalar->text, "\n");
    return;
  }
  Scratch scratch(&out.budget());
  for (const auto node : std::get<NodeSet>(results)) {
    out.append(string_value(node, scratch, out.budget()), "\n");
  }
}

}  // namespace structcache::xml
