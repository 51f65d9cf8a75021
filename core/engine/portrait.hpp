#pragma once

#include <string>
#include <vector>

#include "core/engine/engine.hpp"
#include "xml/dtd/dtd.hpp"

namespace structcache::core {

// A stored document's element paths, with what its policy thinks of each and keeps of it.
struct Portrait {
  struct Path {
    std::size_t parent = 0;
    std::string name;
    double score = 0;
    std::size_t bytes = 0;  // of its elements, with all below them
    std::size_t elements = 0;
    std::size_t kept = 0;          // elements whose own content is in one excerpt
    std::size_t kept_in_part = 0;  // those with only their attributes, or only their children
    std::size_t answers = 0;       // stored ones that are about it
  };

  // The document node, then the root element; parents before children. Empty if only answers are
  // stored, which do not show the document's shape.
  std::vector<Path> paths;
  PathScores::Measure measure = PathScores::Measure::factor;
  // If not, `paths` and `dtd` have only what the excerpts show.
  bool is_whole = false;
  xml::Dtd dtd;  // as declared, and as inferred where it is not
};

// Counts no hit and no demand. `parsed_body` may be null; it stands in for a whole tree. Takes
// about as long as parsing the document.
Portrait portray(const Engine& engine, const Listed& stored, const TreeHandle& parsed_body);

// How much of the document, from 0 to 1, a query finds in what is stored besides the body. Counts
// no hit, and decodes no page but the head.
double share_kept(const Engine& engine, const Listed& stored);

// Null if the store has no tree, or one with gaps.
TreeHandle whole_tree_in(const Listed& stored);

}  // namespace structcache::core
