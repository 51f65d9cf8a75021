#pragma once

#include <cstddef>
#include <vector>

#include "core/placement/en_route/outline.hpp"

namespace structcache::core::placement {

// The recurrence EWC2 of Xu and Shen, "An O(nh) Algorithm for Dual-Server Coordinated En-Route
// Caching in Tree Networks". With one server it is their EWC1, and Algorithms 1 and 2 of Li, Shen,
// Chin and Zheng, and it is exact. With two it is not: a node of the spine decides without
// counting the nodes above it that reach the second server through it.
class Ewc {
 public:
  struct Answer {
    std::vector<NodeId> copies;
    double cost = 0;  // without the threshold
  };

  // `tree` is one whole tree of the outline.
  Ewc(const Outline& outline, Rows tree);

  // Adds `threshold` to the price of every copy.
  Answer solve(double threshold);

 private:
  struct Cell {
    double with_copy = 0;
    double with_later_siblings = 0;
    bool keeps = false;
    bool on_spine = false;
    double fork = 0;  // the reach of the spine node that it hangs from
  };

  // What one copy, or the server, would supply.
  struct Supplied {
    Rows side_trees;
    bool spine_beneath = false;
    double reach = 0;
  };

  Cell& cell(std::size_t row) { return cells_[row - tree_.begin]; }
  Supplied supplied_by(std::size_t row);
  std::size_t end_of(const Supplied& supplied) const;
  double cost_of(Rows subtrees);
  double decide(const Supplied& supplied);

  const Outline& outline_;
  Rows tree_;
  std::vector<Cell> cells_;
};

}  // namespace structcache::core::placement
