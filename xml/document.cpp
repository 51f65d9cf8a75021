#include "xml/document.hpp"

#include <utility>

#include "xml/dtd/dtd.hpp"
#include "xml/heap_size.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {

Document::Document(std::unique_ptr<const Tree> tree, std::unique_ptr<const Dtd> dtd,
                   std::size_t text_bytes, std::vector<std::string> repairs)
    : tree_(std::move(tree)),
      dtd_(std::move(dtd)),
      text_bytes_(text_bytes),
      repairs_(std::move(repairs)),
      memory_bytes_(heap_block(sizeof(Document)) + tree_->memory_bytes() + dtd_->memory_bytes() +
                    heap_size(repairs_)) {
  for (const auto& repair : repairs_) memory_bytes_ += heap_size(repair);
}

Document::~Document() = default;

const Outline& Document::outline() const {
  return tree_->outline();
}

bool Document::has_gaps() const {
  return tree_->has_gaps();
}

bool Document::may_repeat(std::string_view parent, std::string_view child) const {
  const auto declared = dtd_->lets_repeat(parent, child);
  return declared ? *declared : tree_->repeats(parent, child);
}

}  // namespace structcache::xml
