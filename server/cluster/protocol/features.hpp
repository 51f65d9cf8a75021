#pragma once

#include "server/cluster/protocol/codec.hpp"

namespace structcache::server {

// What the protocol has gained since its first release. A node sends a peer only what that peer has
// announced. The position is the bit on the wire, so a new one goes just before `count`.
enum class Feature : std::uint8_t {
  annexes,
  tunnels,         // takes CONNECT from a peer
  surveys,         // tells its figures, and its copies of a URL
  shaped_queries,  // with them, the functions beyond XPath 1.0, and scopes
  pages,           // offers and takes the pages of documents
  digest_updates,
  count,
};

struct Features {
  // Those of this build.
  static constexpr Features own() { return {bit_of(Feature::count) - 1}; }
  static constexpr std::uint64_t bit_of(Feature feature) {
    return std::uint64_t{1} << static_cast<unsigned>(feature);
  }

  constexpr bool has(Feature feature) const { return (bits & bit_of(feature)) != 0; }
  bool operator==(const Features&) const = default;

  std::uint64_t bits = 0;
};
auto members(Is<Features> auto& features) {
  return std::tie(features.bits);
}

}  // namespace structcache::server
