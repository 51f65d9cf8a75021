#pragma once

#include <vector>

#include "xml/parts/footprint.hpp"

namespace structcache::core {

// How many bytes of a document must be kept for each use that a query could make of it.
class UseSizes {
 public:
  explicit UseSizes(const xml::Outline& outline);

  // Never zero.
  double of(const xml::Use& use) const;

  double subtree(xml::PathId path) const { return totals_[path].subtree.back(); }

 private:
  // Each is a total up to that rank.
  struct Totals {
    xml::ByRank<double> attributes{};
    xml::ByRank<double> children{};
    xml::ByRank<double> subtree{};
    xml::ByRank<double> above{};
  };

  std::vector<Totals> totals_;  // by path
};

}  // namespace structcache::core
