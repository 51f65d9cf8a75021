#pragma once

#include <cstdint>
#include <string>

// What nodes tell each other of a document, with a query and its answer.
namespace structcache::core::placement {

// What a node asks for keeping a document. In the sibling modes a query carries the lowest such bid
// of its way up.
struct RoomBid {
  std::string node;
  bool is_holder = false;  // of some of its pages
  double price = 0;        // in queries on a document of usual size
};

// What the node that answers a query says of the document's pages.
struct PagesOffer {
  std::uint64_t bytes = 0;
  bool is_whole = false;
  bool is_kept = true;  // by a node that the reply has passed, or about to be
  double chance = 1;    // that they answer a query
  double unkept = 0;    // after a miss: the chance that the next query is one too
  double queries = 0;   // that this node has lately had on the document
  std::string keeper;   // in the sibling modes: the node that is to hold the one copy
};

}  // namespace structcache::core::placement
