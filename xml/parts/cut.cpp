#include "xml/parts/cut.hpp"

#include <stdexcept>

#include "xml/parts/part_writer.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {

std::vector<std::string> cut_into_parts(const Document& document, std::span<const PathPlan> plan,
                                        PartNumber count) {
  if (document.has_gaps()) throw std::logic_error("a document with gaps cannot be cut");
  if (plan.size() != document.outline().paths.size() || count == 0 || count > max_parts) {
    throw std::logic_error("the plan does not fit the document");
  }
  PartWriter writer(document, plan, count);
  for (auto node = document.tree().root().first_child(); node; node = node.next_sibling()) {
    writer.write_subtree(node);
  }
  return writer.take();
}

}  // namespace structcache::xml
