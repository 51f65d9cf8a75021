#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/engine/demand.hpp"
#include "xml/pages/by_demand.hpp"

namespace structcache::core {

// A document's columns, in the order of how much they are wanted. Bytes are their weights.
class Ranking {
 public:
  // Each score is the chance that a query makes that use. It is spread evenly over all the bytes
  // that the use needs, since some of them are of no help without the rest.
  Ranking(const xml::Document& document, std::span<const Demand::Score> scores);

  std::size_t total_bytes() const { return cells_.empty() ? 0 : cells_.back().end; }

  // What the byte at `offset` adds to the chance of answering a query.
  double chance_per_byte(std::size_t offset) const;
  // The same for a byte of that path and rank.
  double chance_per_byte(xml::PathId path, xml::Rank rank) const { return chances_[path].at(rank); }

  // The end of the stretch that `offset` lies in. Each goes on while its bytes are nearly as wanted
  // as those before them.
  std::size_t end_of_stretch(std::size_t offset) const;

  struct Cut {
    xml::LayerPlan plan;
    std::vector<double> chances;  // what each layer adds
  };

  // Layers that end near these offsets. Bytes that are equally wanted stay together, so there may
  // be fewer layers.
  Cut cut_at(std::span<const std::size_t> ends) const;

 private:
  // The columns of one path and rank.
  struct Cell {
    xml::PathId path;
    xml::Rank rank;
    double chance_per_byte;
    std::size_t bytes;
    std::size_t end;  // its bytes and those of all before it
  };

  std::vector<xml::ByRank<double>> chances_;  // by path
  std::vector<Cell> cells_;
};

// The first so many layers hold all that `uses` need.
std::size_t layers_needed(const xml::Document& document, const xml::LayerPlan& plan,
                          std::span<const xml::Use> uses);

}  // namespace structcache::core
