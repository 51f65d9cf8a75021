#include "core/engine/use_sizes.hpp"

#include <numeric>

namespace structcache::core {

UseSizes::UseSizes(const xml::Outline& outline) : totals_(outline.paths.size()) {
  for (std::size_t id = 0; id < totals_.size(); ++id) {
    const auto& path = outline.paths[id];
    auto& own = totals_[id];
    const auto& parent = totals_[path.parent];
    std::partial_sum(path.attribute_bytes.begin(), path.attribute_bytes.end(),
                     own.attributes.begin());
    std::partial_sum(path.children_bytes.begin(), path.children_bytes.end(), own.children.begin());
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      own.subtree[rank] = own.attributes[rank] + own.children[rank];
      if (id > 0) own.above[rank] = parent.above[rank] + parent.children[rank];
    }
  }
  for (auto id = totals_.size() - 1; id > 0; --id) {
    auto& parent = totals_[outline.paths[id].parent];
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      parent.subtree[rank] += totals_[id].subtree[rank];
    }
  }
}

double UseSizes::of(const xml::Use& use) const {
  using enum xml::Use::Aspect;
  const auto& totals = totals_[use.path];
  const auto* own = &totals.subtree;
  if (use.aspect == attributes) own = &totals.attributes;
  if (use.aspect == children) own = &totals.children;
  return 1 + totals.above[use.rank] + (*own)[use.rank];
}

}  // namespace structcache::core
