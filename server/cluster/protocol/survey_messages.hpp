#pragma once

#include "server/cluster/protocol/messages.hpp"

namespace structcache::server {

// What a node asks the others for its admin pages.

auto members(Is<NodeFigures> auto& figures) {
  return std::tie(figures.client_requests, figures.cluster_hits, figures.origin_bytes);
}

struct CallForFigures {
  using Response = NodeFigures;
  static constexpr std::string_view path = "figures";
  static constexpr Feature feature = Feature::surveys;
  static constexpr bool is_open = true;
};
auto members(Is<CallForFigures> auto& /*call*/) {
  return std::tie();
}

auto members(Is<TierCopies> auto& tier) {
  return std::tie(tier.body_bytes, tier.page_bytes, tier.page_share, tier.answers,
                  tier.answer_bytes);
}
auto members(Is<NodeCopies> auto& copies) {
  return std::tie(copies.content_bytes, copies.memory, copies.disk);
}

struct CallForCopies {
  using Response = NodeCopies;
  static constexpr std::string_view path = "copies";
  static constexpr Feature feature = Feature::surveys;
  static constexpr bool is_open = true;

  std::string url;
};
auto members(Is<CallForCopies> auto& call) {
  return std::tie(call.url);
}

}  // namespace structcache::server
