#pragma once

#include <cstddef>
#include <vector>

#include "core/placement/en_route/problem.hpp"

namespace structcache::core::placement {

// Consecutive rows of an Outline.
struct Rows {
  std::size_t begin = 0;
  std::size_t end = 0;

  bool empty() const { return begin == end; }
  std::size_t size() const { return end - begin; }
};

// The two copies that serve a subtree from outside, one for each server's requests. Each is given
// as the number to take from a node's `reach` to get the distance between them.
struct Supply {
  double first = 0;
  double second = 0;
};

// A problem written out depth first, so that a solver scans rows and never recurses.
//
// The spine is cut: what lies below one of its nodes is only the side trees that hang there. The
// trees that miss the spine come first, then each node of the spine with its side trees.
struct Outline {
  struct Row {
    NodeId node = 0;
    std::size_t end = 0;           // of the rows below this one
    std::size_t siblings_end = 0;  // of the rows below its parent
    double reach = 0;              // the distance to the first server
    double rate = 0;
    double second_rate = 0;
    double price = 0;  // of a copy here

    double travel(Supply supply) const {
      return rate * (reach - supply.first) + second_rate * (reach - supply.second);
    }
  };

  Outline(const Topology& topology, const Problem& problem);

  Rows below(std::size_t row) const { return {row + 1, rows[row].end}; }
  Rows later_siblings(std::size_t row) const { return {rows[row].end, rows[row].siblings_end}; }
  Rows off_spine() const { return {0, spine.empty() ? rows.size() : spine.front()}; }
  Supply copy_at(std::size_t row) const { return {rows[row].reach, rows[row].reach}; }

  std::vector<Row> rows;
  std::vector<std::size_t> spine;  // its rows, from the first server to the second
  double second_server_reach = 0;
};

// The supply at a spine node of reach `fork`, between copies of reach `above` and `beneath`.
inline Supply supply_between(double above, double fork, double beneath) {
  return {above, fork - (beneath - fork)};
}

}  // namespace structcache::core::placement
