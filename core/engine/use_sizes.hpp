#pragma once

#include <vector>

#include "xml/document.hpp"
#include "xml/summary/read_set.hpp"

namespace structcache::core {

// The last rank that has some of what lies on `path`, or of the members of its elements.
xml::Rank highest_rank(const xml::Document& document, xml::PathId path);

// How much of a document must be kept for each use that a query could make of it, by the weights of
// its columns.
class UseSizes {
 public:
  explicit UseSizes(const xml::Document& document);

  // Never zero.
  double of(const xml::Use& use) const;

  // Of the columns of just that path and rank.
  double weight(xml::PathId path, xml::Rank rank) const {
    const auto& own = totals_[path].own;
    return own.at(rank) - (rank == 0 ? 0 : own.at(rank - 1));
  }

 private:
  // Each is a total up to that rank.
  struct Totals {
    xml::ByRank<double> own{};
    xml::ByRank<double> subtree{};
    xml::ByRank<double> above{};
  };

  std::vector<Totals> totals_;  // by path
};

}  // namespace structcache::core
