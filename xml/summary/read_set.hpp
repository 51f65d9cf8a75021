#pragma once

#include <cstdint>
#include <vector>

#include "xml/summary/run_directory.hpp"

namespace structcache::xml {

// What a query read on one path, in the runs up to some rank.
struct Use {
  enum class Aspect : std::uint8_t {
    own,  // the values of leaves; of elements, which attributes and children they have
    subtree,
  };

  bool operator==(const Use&) const = default;

  PathId path = 0;
  Aspect aspect = Aspect::subtree;
  Rank rank = 0;
};

// What must be kept of a document to answer a query.
struct ReadSet {
  // Each implies the `own` of all paths above it, and a subtree all that lies below it, up to its
  // rank. What another use implies is not listed.
  std::vector<Use> uses;
  std::vector<RunId> runs;  // that it loaded
};

}  // namespace structcache::xml
