#pragma once

#include "core/engine/engine.hpp"

// The pages that a store has of a document, for another node. Neither function counts a hit.
namespace structcache::core {

Holding holding_in(Store& store, const Subject& subject);
// A paged document goes only whole.
Shipment ship_from(Store& store, const Subject& subject);

}  // namespace structcache::core
