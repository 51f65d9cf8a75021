#include "core/engine/use_sizes.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>

namespace structcache::core {

xml::Rank highest_rank(const xml::Document& document, xml::PathId path) {
  const auto last_run_of = [&](xml::PathId id) {
    const auto occurrences = document.directory().occurrences(id);
    return occurrences.empty() ? 0 : occurrences.back().run;
  };
  auto last = last_run_of(path);
  for (const auto member : document.summary().children(path))
    last = std::max(last, last_run_of(member));
  return xml::rank_of(last);
}

UseSizes::UseSizes(const xml::Document& document) : totals_(document.summary().size()) {
  const auto& summary = document.summary();
  const auto& directory = document.directory();
  for (xml::RunId run = 0; run < directory.size(); ++run) {
    for (const auto& column : directory[run].columns) {
      totals_[column.path].own.at(xml::rank_of(run)) += column.weight;
    }
  }
  for (xml::PathId id = 0; id < totals_.size(); ++id) {
    auto& [own, subtree, above] = totals_[id];
    std::partial_sum(own.begin(), own.end(), own.begin());
    subtree = own;
    if (id == 0) continue;
    const auto& parent = totals_[summary[id].parent];
    const std::size_t highest = highest_rank(document, id);
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      above[rank] = parent.above[std::min(rank, highest)] + parent.own[std::min(rank, highest)];
    }
  }
  for (auto id = static_cast<xml::PathId>(totals_.size() - 1); id > 0; --id) {
    auto& parent = totals_[summary[id].parent];
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      parent.subtree[rank] += totals_[id].subtree[rank];
    }
  }
}

double UseSizes::of(const xml::Use& use) const {
  const auto& [own, subtree, above] = totals_[use.path];
  return 1 + above[use.rank] + (use.aspect == xml::Use::Aspect::own ? own : subtree)[use.rank];
}

}  // namespace structcache::core
