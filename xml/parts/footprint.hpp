#pragma once

#include <vector>

#include "xml/parts/outline.hpp"

namespace structcache::xml {

// What a query read of the elements on one path, up to some rank.
struct Use {
  enum class Aspect : std::uint8_t { attributes, children, subtree };

  bool operator==(const Use&) const = default;

  PathId path = 0;
  Aspect aspect = Aspect::subtree;
  Rank rank = 0;
};

// What must be kept of a document to answer a query. Each use implies the children of all paths
// above it, and a subtree all that lies below it, up to its rank. What another use
// implies is not listed.
using Footprint = std::vector<Use>;

}  // namespace structcache::xml
