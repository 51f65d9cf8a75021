#pragma once

#include "core/engine/shipment.hpp"
#include "server/cluster/protocol/messages.hpp"

// How a document's pages move. A reply to a query offers them, and whoever wants them asks the node
// that made the offer.
namespace structcache::server {

// The redirects that lead to a document, and last that itself.
using VersionTrail = std::vector<PassedVersion>;

struct PageShipment {
  static constexpr bool is_open = true;

  VersionTrail trail;  // empty if the offer has lapsed
  std::uint64_t purge_mark = 0;
  double cost = 1;
  core::Shipment pages;
};
auto members(Is<PageShipment> auto& shipment) {
  return std::tie(shipment.trail, shipment.purge_mark, shipment.cost, shipment.pages);
}

struct CallForPages {
  using Response = PageShipment;
  static constexpr std::string_view path = "pages";
  static constexpr Feature feature = Feature::pages;
  static constexpr bool carries_content = true;
  static constexpr bool is_open = true;

  std::uint64_t ticket = 0;
};
auto members(Is<CallForPages> auto& call) {
  return std::tie(call.ticket);
}

// The sender now answers these queries itself.
struct PagesTaken {
  using Response = Receipt;
  static constexpr std::string_view path = "taken";
  static constexpr Feature feature = Feature::pages;
  static constexpr bool is_open = true;

  std::string key;
  double queries = 0;
};
auto members(Is<PagesTaken> auto& taken) {
  return std::tie(taken.key, taken.queries);
}

}  // namespace structcache::server
