#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace structcache::core::placement {

// What a node adds to a request that it passes on.
struct Bid {
  double rate = 0;                   // of all requests for the object that reach the node
  double link_cost = 0;              // to the node that it asks
  double loss = 0;                   // of making room for `priced_size` bytes
  std::size_t priced_size = 1;       // the object's size, as far as the node knows
  double loss_per_further_byte = 0;  // in case it is larger
  std::size_t capacity = 0;          // no larger object can be kept
};

// Run by whoever serves the request: which bidders keep a copy, in ascending order. `bids` starts
// at the client's end. `weight` scales all link costs for this object; see `miss_cost`.
std::vector<std::size_t> choose_keepers(std::span<const Bid> bids, std::size_t size,
                                        double weight = 1);

}  // namespace structcache::core::placement
