#pragma once

// The layout of a smaller document in a cache: one row of pages for all its runs, with the most
// wanted columns first. Any first few of them make a document with gaps.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/document.hpp"
#include "xml/runs/chunks.hpp"

namespace structcache::xml {

constexpr std::uint8_t max_demand_layers = 8;
constexpr std::uint8_t left_out = max_demand_layers;

// The layer for the columns of each path and rank.
using LayerPlan = std::vector<ByRank<std::uint8_t>>;

// Makes the pages one by one, so that no work is spent on those that find no room.
class DemandPages {
 public:
  // `whole` has its runs decoded. It and the dictionary must outlive this object.
  DemandPages(const Document& whole, const LayerPlan& plan, int level,
              std::string_view dictionary = {});

  Page next();

 private:
  std::vector<RunChunks> encoded_;
  std::vector<LayeredChunk> chunks_;
  std::string layer_;
  std::size_t layers_written_ = 0;
  PageWriter writer_;
};

// The document that the first one or more such pages make up. The head page of the other layout
// gives a paged document without pages. Throws DamagedPage.
Document restore_document(std::span<const Page> pages, std::string_view dictionary = {});

}  // namespace structcache::xml
