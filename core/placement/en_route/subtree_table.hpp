#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "core/placement/en_route/outline.hpp"

namespace structcache::core::placement {

// The dynamic programme over (node, nearest copy above it). `Cost` is one of least_cost.hpp.
//
// Below a copy, nothing outside matters. So the table keeps just each subtree's cost with a copy
// at its top, and one scan gives its cost under any outside supply: O(nh) time in O(n) cells.
template <typename Cost>
class SubtreeTable {
 public:
  SubtreeTable(const Outline& outline, std::size_t most_copies)
      : outline_(outline),
        most_copies_(most_copies),
        with_copy_(outline.rows.size()),
        subtree_(outline.rows.size()),
        with_later_siblings_(outline.rows.size()) {
    for (auto row = outline.rows.size(); row-- > 0;) {
      with_copy_[row] = scan(outline.below(row), outline.copy_at(row));
      with_copy_[row].add_copy(outline.rows[row].price, most_copies);
    }
  }

  const Cost& with_copy_at(std::size_t row) const { return with_copy_[row]; }

  // The cost of sibling subtrees under `supply`; good until the next scan.
  const Cost& scan(Rows subtrees, Supply supply) {
    for (auto row = subtrees.end; row-- > subtrees.begin;) {
      subtree_[row] = scanned(outline_.below(row));
      subtree_[row].add(outline_.rows[row].travel(supply));
      subtree_[row].keep_lower(with_copy_[row]);
      with_later_siblings_[row] = subtree_[row];
      with_later_siblings_[row].join(scanned(outline_.later_siblings(row)), most_copies_);
    }
    return scanned(subtrees);
  }

  // Appends the `count` copies that give sibling subtrees their least cost under `supply`.
  void collect(Rows subtrees, Supply supply, std::size_t count, std::vector<NodeId>& copies) {
    std::vector<Region> regions = {{subtrees, supply, count}};
    while (!regions.empty()) {
      const auto region = regions.back();
      regions.pop_back();
      for (const auto& [row, share] : topmost_copies(region)) {
        copies.push_back(outline_.rows[row].node);
        regions.push_back(
            {outline_.below(row), outline_.copy_at(row), share - Cost::count_of_a_copy});
      }
    }
  }

 private:
  struct Region {
    Rows subtrees;
    Supply supply;
    std::size_t count;
  };

  const Cost& scanned(Rows subtrees) const {
    return subtrees.empty() ? nothing_ : with_later_siblings_[subtrees.begin];
  }

  // Each with the number of copies in its subtree. On a tie a node does without.
  std::vector<std::pair<std::size_t, std::size_t>> topmost_copies(const Region& region) {
    scan(region.subtrees, region.supply);
    std::vector<std::pair<std::size_t, std::size_t>> found;
    std::vector<std::pair<Rows, std::size_t>> pending = {{region.subtrees, region.count}};
    while (!pending.empty()) {
      const auto [subtrees, count] = pending.back();
      pending.pop_back();
      if (subtrees.empty()) continue;
      const auto row = subtrees.begin;
      const auto share = subtree_[row].share(scanned(outline_.later_siblings(row)), count);
      pending.emplace_back(outline_.later_siblings(row), count - share);
      const auto without =
          scanned(outline_.below(row)).at(share) + outline_.rows[row].travel(region.supply);
      if (with_copy_[row].at(share) < without) {
        found.emplace_back(row, share);
      } else {
        pending.emplace_back(outline_.below(row), share);
      }
    }
    return found;
  }

  const Outline& outline_;
  std::size_t most_copies_;
  Cost nothing_;
  std::vector<Cost> with_copy_;
  std::vector<Cost> subtree_;              // under the supply of the last scan
  std::vector<Cost> with_later_siblings_;  // likewise
};

}  // namespace structcache::core::placement
