#pragma once

#include <span>

#include "core/engine/demand.hpp"
#include "xml/parts/cut.hpp"

namespace structcache::core {

// A document's bytes, in the order of how much they are wanted.
class Ranking {
 public:
  // Each score is the chance that a query makes that use. It is spread evenly over all the bytes
  // that the use needs, since some of them are of no help without the rest.
  Ranking(const xml::Outline& outline, std::span<const Demand::Score> scores);

  std::size_t total_bytes() const { return cells_.empty() ? 0 : cells_.back().end; }
  // What the byte at `offset` adds to the chance of answering a query.
  double chance_per_byte(std::size_t offset) const;
  // The highest such chance among the bytes of each path.
  std::vector<double> best_by_path() const;

  struct Cut {
    std::vector<xml::PathPlan> plan;
    std::vector<double> chances;  // what each part adds
  };

  // Parts that end near these offsets. Bytes that are equally wanted stay together, so there may be
  // fewer parts.
  Cut cut_at(std::span<const std::size_t> ends) const;

 private:
  // The attributes or the children of the elements of one path and rank.
  struct Cell {
    xml::PathId path;
    xml::Rank rank;
    bool is_attributes;
    double chance_per_byte;
    std::size_t bytes;
    std::size_t end;  // its bytes and those of all before it
  };

  std::size_t path_count_;
  std::vector<Cell> cells_;
};

// The first so many parts hold all that `footprint` needs.
std::size_t parts_needed(const xml::Outline& outline, std::span<const xml::PathPlan> plan,
                         const xml::Footprint& footprint);

}  // namespace structcache::core
