#include "core/placement/node/bid.hpp"

#include <algorithm>
#include <limits>

#include "core/placement/en_route/path.hpp"

namespace structcache::core::placement {
namespace {

double loss_at(const Bid& bid, std::size_t size) {
  if (size > bid.capacity) return std::numeric_limits<double>::infinity();
  if (size <= bid.priced_size) return bid.loss;
  return bid.loss + bid.loss_per_further_byte * static_cast<double>(size - bid.priced_size);
}

}  // namespace

std::vector<std::size_t> choose_keepers(std::span<const Bid> bids, std::size_t size,
                                        double weight) {
  std::vector<Hop> hops;
  hops.reserve(bids.size());
  // A node may have counted fewer requests than the one below, which held a copy until lately.
  double from_below = 0;
  for (const auto& bid : bids) {
    const auto joining = std::max(0.0, bid.rate - from_below);
    hops.push_back({joining, loss_at(bid, size), bid.link_cost * weight});
    from_below += joining;
  }
  return solve_path(hops);
}

}  // namespace structcache::core::placement
